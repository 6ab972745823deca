"""A rule stays in a few files. The others ask `RULES`, the dimensions or a schedule."""

import ast
import re
from pathlib import Path

import pytest

import engine

ROOT = Path(engine.__file__).parent


def words_in_code(path):
    """Its names and texts, without comments and docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text())))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if node not in docstrings:
            yield from (value for _, value in ast.iter_fields(node) if isinstance(value, str))


@pytest.mark.parametrize(
    ("own_file", "words"),
    [
        ("evaluation/pickups.py", r"(?i)pickup|^collects$"),
        ("evaluation/breaks.py", r"(?i)breaks|^break$|a break|_break$|^rests$|meal|most_driving"),
    ],
)
def test_at_most_ten_files_know_of_a_rule(own_file, words):
    knowing = {
        path.relative_to(ROOT).as_posix()
        for path in ROOT.rglob("*.py")
        if any(re.search(words, each) for each in words_in_code(path))
    }
    assert own_file in knowing
    assert len(knowing) <= 10, sorted(knowing)
