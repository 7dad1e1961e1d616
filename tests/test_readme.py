"""The commands and the Python of the README and the docs are run as they stand."""

import re
import shutil

import pytest
from helpers import ROOT, SAMPLES

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:sh|console)")], ids=lambda p: p.name
)
def test_commands_succeed_and_print_what_is_shown(cli, monkeypatch, page):
    monkeypatch.setenv("COLUMNS", "80")
    shutil.copytree(SAMPLES, "sample_projects")
    for block in blocks(page, "(?:sh|console)"):
        for command, shown in re.findall(
            r"^(?:\$ )?cpmopt (.*)\n((?:(?!\$ |cpmopt ).*\n)*)", block, re.M
        ):
            outcome = cli(command.partition(" #")[0])
            expected = re.search(r"# exits (\d)", command)
            assert outcome.code == (int(expected[1]) if expected else 0), (command, outcome.err)
            printed = outcome.out.splitlines()
            lines = [line for line in shown.splitlines() if line != "..."] * block.startswith("$")
            assert [line for line in lines if line and line not in printed] == [], command


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_print_what_their_comments_say(monkeypatch, capsys, page):
    monkeypatch.chdir(ROOT)
    code = "\n".join(blocks(page, "python"))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    named = re.findall(r"[a-z_]+/[a-z_/]+\.py\b", page.read_text(encoding="utf-8"))
    folders = ROOT, ROOT / "cpmopt"
    assert [name for name in named if not any((each / name).exists() for each in folders)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings_that_exist(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}

    links = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if link[1] not in anchors(page.parent / (link[0] or page))] == []
