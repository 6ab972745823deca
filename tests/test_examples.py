"""Runs the sh and python blocks of the README and the docs, each page in a folder of its own.

The line before a block can be `<!-- not run -->`, or `<!-- file: NAME -->` to save the block under
that name. A command that ends in `# exits N` must exit so.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tui.cli.running import milkrun

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
BLOCK = re.compile(r"^(?:<!-- ([^\n]*?) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in found if block[0] != "not run"]


def runnable(page):
    if page == TUTORIAL:  # tests/tui/test_tutorial.py runs it
        return False
    return any(language in ("sh", "python") for _, language, _ in blocks(page))


def run_line(line):
    status = int(said[1]) if (said := re.search(r"# exits (\d)$", line)) else 0
    words = shlex.split(line, comments=True)
    target = None
    if words[-2:-1] == [">"]:
        *words, _, target = words
    if words[:1] == ["milkrun"] and not re.search(r"[|<>&;$*`]", " ".join(words)):
        printed = milkrun(*words[1:], status=status).out  # in this process, to spare the start-up
        if target is not None:
            Path(target).write_text(printed, encoding="utf-8")
    elif words:
        shell = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True)
        assert shell.returncode == status, shell.stderr.decode()


@pytest.fixture
def empty_folder(tmp_path, monkeypatch, few_typical_days):
    Path(os.environ["MILKRUN_CONFIG"]).write_text("[solve]\nseconds = 0.2\n")
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    yield
    milkrun("cancel", "--all")


def run_page(page):
    names = {"__name__": "__main__"}
    for marker, language, text in blocks(page):
        if marker.startswith("file: "):
            Path(marker.removeprefix("file: ")).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                print("$", line)  # the last one shown is the one that failed
                run_line(line)


@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=lambda page: page.name)
def test_the_examples_of(page, empty_folder):
    run_page(page)


def test_a_wrong_example_is_noticed(empty_folder):
    for line in ("milkrun show 1", "milkrun runs  # exits 1", "false | cat"):
        with pytest.raises(AssertionError):
            run_line(line)


def links(page):
    """The file and the heading of each link within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    return [(page.parent / file if file else page, heading) for file, heading in found]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_of_the_project(page):
    for file, heading in links(page):
        assert file.exists()
        assert not heading or heading in anchors(file), file.name


def test_the_readme_links_every_page():
    assert set(PAGES[1:]) <= {file for file, _ in links(PAGES[0])}
