"""docs/commands.md and --help cover every command and option, and name none that is missing."""

import re
import shlex
from pathlib import Path

import pytest

from store.runs import SORT_KEYS
from tests.tui.cli.running import COMMANDS, ROOT, milkrun

PAGE = (Path(__file__).parents[3] / "docs" / "commands.md").read_text(encoding="utf-8")


def flags(command):
    names = (name for param in command.params for name in (*param.opts, *param.secondary_opts))
    return {name for name in names if name.startswith("--")}


def flags_in(text):
    return set(re.findall(r"--[a-z][a-z-]*", text))


def documented(name):
    """The options in the command's row, and in the shared lists that the row names."""
    rows = re.findall(rf"^\| `{name}[ `].*? \| .*? \|(.*)\|$", PAGE.replace("\\|", "/"), re.M)
    assert rows, f"docs/commands.md has no row for `{name}`"
    found = flags_in(rows[0])
    for title, section in re.findall(r"^### (\w+ options)\n(.*?)(?=^#)", PAGE, re.M | re.S):
        if title.lower() in rows[0].lower():
            found |= flags_in(section)
    return found


@pytest.mark.parametrize("name", COMMANDS)
def test_the_page_lists_exactly_the_options_of(name):
    assert documented(name) == flags(COMMANDS[name])


def test_the_page_lists_the_options_before_a_command_and_the_sort_keys():
    assert flags(ROOT) <= flags_in(PAGE.split("## ")[0])
    assert all(f"`{key}`" in PAGE for key in SORT_KEYS)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_each_parameter_and_gives_examples_that_parse(name):
    command = COMMANDS[name]
    assert all(param.help for param in command.params)
    examples = re.findall(rf"^  milkrun {name}\b([^>|\n]*)", command.epilog or "", re.M)
    assert examples
    for arguments in examples:
        command.make_context(name, shlex.split(arguments))


def test_help_lists_every_command_and_names_arguments_plainly():
    listed = re.findall(r"^  ([a-z]+)  ", milkrun("--help").out, re.M)
    assert sorted(listed) == sorted(ROOT.commands)
    assert "Usage: milkrun run [OPTIONS] INSTANCE...\n" in milkrun("run", "--help").out
    assert "Usage: milkrun cancel [OPTIONS] [RUN]...\n" in milkrun("cancel", "-h").out
