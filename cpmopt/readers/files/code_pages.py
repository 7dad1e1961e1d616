"""Which Windows code page a text is in, where nothing says so.

charset-normalizer ranks the pages. A table has few words, which often leaves it with a tie, so
pages that would give letters out of everyday use are ruled out first.
"""

import codecs
import re

WESTERN = "cp1252"
_SAMPLED_CELLS = 2000
_LEAST_UTF8_SHARE = 0.6  # of the characters beyond ASCII, which must then be common letters
_MOST_RARE_SHARE = 0.05  # of the high bytes, which may be outside a page's everyday characters

# The letters beyond ASCII of each language that a Latin page serves. cp1252 wins a tie.
_ALPHABETS = {
    WESTERN: (
        "áéíóúñü",
        "áâãàçéêíóôõúü",
        "àâæçéèêëîïôœùûü",
        "äöüßé",
        "àèéìòù",
        "åäöé",
        "æøåé",
    ),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâîûi̇",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
# The everyday characters of the other pages, as ranges of their own bytes.
_SIGNS = rb"\x80\x85\x91-\x97\xa0\xab\xb0\xbb"
_EVERYDAY = {
    "cp1251": rb"[\xc0-\xff\xa5\xa8\xaa\xaf\xb2-\xb4\xb8-\xba\xbf" + _SIGNS + b"]",
    "cp932": rb"[\x81-\x83\x87-\x97][\x40-\xfc]|\x98[\x40-\x72]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc5][\x40-\x7e\xa1-\xfe]",
    "cp1253": rb"[\xa2\xb8-\xba\xbc\xbe-\xd1\xd3-\xfe" + _SIGNS + b"]",
    "cp1256": rb"[\x81\x8d\x8e\x90\x98\xa1\xc1-\xdf\xe1\xe3-\xe6\xec\xed" + _SIGNS + b"]",
    "cp1255": rb"[\xe0-\xfa" + _SIGNS + b"]",
    "cp874": rb"[\xa1-\xda\xdf-\xfb]",
}


def code_page(data: bytes) -> str:
    """The likeliest encoding of a text that is not all UTF-8."""
    sample = _sample(data)
    if _is_utf8_with_stray_bytes(sample):
        return "utf-8"

    latin = [page for page in _ALPHABETS if _is_one_language(sample, page)]
    has_accents = bool(latin) and _has_mixed_words(sample)
    if _has_words_of_high_bytes(sample) and not has_accents:
        return _other_script(sample)
    if WESTERN in latin or not latin:
        return WESTERN
    return _best(sample, latin)


def _sample(data: bytes) -> bytes:
    """The distinct cells beyond ASCII. The detector is misled by the ASCII of a whole file."""
    data = data.replace(codecs.BOM_UTF8, b"")  # of pasted text; it would pass for a short word
    cells = (cell for cell in re.split(rb'[\t\r\n,;"]', data) if not cell.isascii())
    return b"\n".join(list(dict.fromkeys(cells))[:_SAMPLED_CELLS])


def _other_script(sample: bytes) -> str:
    """The likeliest page of a text that is not in Latin letters."""
    pages = [page for page in _EVERYDAY if _is_everyday_text(sample, page)]
    return _best(sample, pages or [WESTERN, *_EVERYDAY])


def _is_utf8_with_stray_bytes(sample: bytes) -> bool:
    text = re.sub("[\0-\x7f]", "", sample.decode("utf-8", "replace"))
    letters = re.findall("[\xc0-\u04ff\u2010-\u20ac\u3040-\ud7a3]", text)
    return len(letters) > _LEAST_UTF8_SHARE * len(text)


def _has_words_of_high_bytes(sample: bytes) -> bool:
    """Whether high bytes make whole words. Latin text has its accents one or two at a time."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high = sum(map(len, runs))
    in_words = sum(len(run) for run in runs if len(run) > 2)
    # The second byte of a Japanese or a Big5 character may be ASCII, which breaks up the runs.
    is_dense = 2 * high > len(re.findall(rb"[A-Za-z\x80-\xff]", sample)) > 7
    has_letters = bool(re.search(rb"[\x81-\x8f\xa4-\xaa\xc0-\xff]", sample))
    return has_letters and (2 * in_words > high or is_dense)


def _has_mixed_words(sample: bytes) -> bool:
    """Whether most runs of high bytes touch an ASCII letter, as accents do."""
    apart = re.findall(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]+(?![A-Za-z\x80-\xff])", sample)
    return 2 * len(apart) < len(re.findall(rb"[\x80-\xff]+", sample))


def _is_everyday_text(sample: bytes, page: str) -> bool:
    """Whether nearly all of the high bytes are characters in everyday use on this page."""
    # In Cyrillic and Greek, capitals do not follow small letters within a word.
    jumbled = re.findall(rb"[\xe0-\xff][\xc0-\xd9]|[\xb0-\xbf][\xa0-\xdf]{2}", sample)
    if page in ("cp1251", "cp1253") and 20 * len(jumbled) > len(sample):
        return False
    others = re.sub(rb"[\0-\x7f]|" + _EVERYDAY[page], b"", sample)
    return len(others) <= _MOST_RARE_SHARE * len(re.findall(rb"[\x80-\xff]", sample))


def _is_one_language(sample: bytes, page: str) -> bool:
    """Whether the letters are those of one language, with no sign in the middle of a word."""
    text = sample.decode(page, "replace").lower()
    if re.search(r"[a-z][¡-¿\ufffd](?<![°´·²])[a-z]", text):
        return False
    # A letter that stands alone is a symbol, as in Ø200.
    in_words = re.findall(r"[^\W\d_]{2,}", re.sub("[ªºµ²³]", " ", text))
    letters = set(re.sub("[a-z]", "", "".join(in_words)))
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])


def _best(sample: bytes, pages: list[str]) -> str:
    """The page that gives the most likely text. Of equally good ones, the first."""
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=pages, preemptive_behaviour=False)
    best = matches.best()
    if best is None:
        return pages[0]
    tied = {
        page
        for match in matches
        if (match.chaos, match.coherence) == (best.chaos, best.coherence)
        for page in match.could_be_from_charset
    }
    return next((page for page in pages if page in tied), pages[0])
