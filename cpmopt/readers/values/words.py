"""The words of languages.toml, in the form in which they are looked up."""

import os
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

from cpmopt.model.project import LINK_TYPES

_PLAIN_LETTERS = str.maketrans("ıđł", "idl")


class LocalType(NamedTuple):
    """What a code such as CC means, and in which language."""

    type: str
    language: str


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text without its case and accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text)
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return unicodedata.normalize("NFC", bare).casefold().translate(_PLAIN_LETTERS)


@cache
def _languages() -> dict[str, dict[str, Any]]:
    with open(os.path.join(os.path.dirname(__file__), "languages.toml"), "rb") as file:
        return tomllib.load(file)


def _split(text: str) -> list[str]:
    """The words of a list that is written with commas."""
    return [word.strip() for word in text.split(",") if word.strip()]


@cache
def words(kind: str) -> frozenset[str]:
    """Every language's words of one kind, such as "total", folded."""
    lists = (language.get(kind, "") for language in _languages().values())
    return frozenset(fold(word) for text in lists for word in _split(text))


def header_phrases() -> Iterator[tuple[str, str]]:
    """Each field with each phrase that heads it."""
    for language in _languages().values():
        for field, phrases in language.get("headers", {}).items():
            for phrase in _split(phrases):
                yield field, phrase


@cache
def unit_words() -> dict[str, str]:
    """The unit of time that each folded word names. "eday" is an elapsed day."""
    return {
        fold(word): unit
        for language in _languages().values()
        for unit, text in language.get("units", {}).items()
        for word in _split(text)
    }


@cache
def month_names() -> list[tuple[str, int]]:
    """Each folded name of a month, with its number from 1."""
    return [
        (fold(form), number)
        for language in _languages().values()
        for number, forms in enumerate(_split(language.get("months", "")), 1)
        for form in forms.split("/")
    ]


@cache
def link_type_codes() -> dict[str, LocalType]:
    """MS Project's codes for link types in languages other than English."""
    codes: dict[str, LocalType] = {}
    for name, language in _languages().items():
        own_codes = _split(language.get("link_types", ""))
        for code, kind in zip(own_codes, LINK_TYPES, strict=False):
            if code in LINK_TYPES:
                continue
            others = f"{codes[code].language} or " if code in codes else ""
            codes[code] = LocalType(kind, others + name.capitalize())
    return codes
