"""The manual's commands run, print what it shows, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.end_to_end
ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def page_id(page):
    return str(page.relative_to(ROOT).with_suffix(""))


@pytest.mark.parametrize("page", [page for page in PAGES if "```sh" in page.read_text("utf-8")], ids=page_id)
def test_a_pages_commands_run_and_print_what_it_shows(lab, own_registry, page):
    shutil.copytree(ROOT / "examples", "examples")
    printed = ""
    for language, title, body in BLOCK.findall(page.read_text("utf-8")):
        if title:
            lab.write(title, body)
        elif language == "python":
            exec(body, {})
        elif language == "sh":
            for program, *words in map(shlex.split, body.splitlines()):
                assert program == "schedlab"
                printed = " ".join(lab(*words).out.split())
        elif language == "text":
            for line in body.splitlines():
                assert " ".join(line.removesuffix("…").split()) in printed
        elif language == "latex":
            assert body in Path("table.tex").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (name or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    listed = {index.parent / name for name in re.findall(r"\]\(([^)#]+)", index.read_text("utf-8"))}
    assert listed == set(ROOT.glob("docs/**/*.md")) - {index}
