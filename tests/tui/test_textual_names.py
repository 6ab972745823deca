"""Textual may rename a private name in any release, and an override of it then silently lapses."""

import ast
import inspect
import pkgutil
import re
import textwrap
from functools import cache
from importlib import import_module

import pytest
from textual.app import App
from textual.dom import DOMNode
from textual.drivers.linux_driver import LinuxDriver
from textual.pilot import Pilot
from textual.screen import Screen
from textual.widget import Widget

import tui.console

USED = {
    App: {"_batch_count", "_exit", "_handle_exception", "_is_mounted", "_print_error_renderables"},
    DOMNode: {"_bindings"},
    LinuxDriver: {"_app", "_file", "_loop"},
    Screen: {"_compositor_refresh", "_dirty_widgets"},
    Widget: {"_pruning"},
}
USED_BY_TESTS = {
    App: {"_background_screens", "_exception_event"},
    Pilot: {"_wait_for_screen"},
    Screen: {"_compositor"},
    Widget: {"_message_queue"},
}
PRIVATE = re.compile("_[a-zA-Z].*")


@cache
def names_in(cls, context=ast.expr_context):
    """The private names of the class's body, and those that it takes or stores on `self`."""
    tree = ast.parse(textwrap.dedent(inspect.getsource(cls)))
    attributes = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute))
    own = (node for node in attributes if ast.unparse(node.value) == "self")
    names = {node.attr for node in own if isinstance(node.ctx, context)}
    for node in tree.body[0].body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            names.add(node.name)
    return set(filter(PRIVATE.fullmatch, names))


def textual_bases(cls):
    return [base for base in cls.__mro__ if base.__module__.startswith("textual.")]


def defined_by_textual(cls):
    return {name for base in textual_bases(cls) for name in names_in(base, ast.Store)}


def our_classes():
    for found in pkgutil.walk_packages(tui.console.__path__, "tui.console."):
        classes = inspect.getmembers(import_module(found.name), inspect.isclass)
        yield from (cls for _, cls in classes if cls.__module__ == found.name)


@pytest.mark.parametrize(("cls", "names"), [*USED.items(), *USED_BY_TESTS.items()])
def test_each_private_name_that_we_use_exists(cls, names):
    assert names - defined_by_textual(cls) == set()


def test_no_class_shares_another_private_name_with_its_bases():
    """That is either a use to list above, or a clash."""
    unlisted = {}
    for cls in filter(textual_bases, our_classes()):
        listed = {name for base, names in USED.items() if issubclass(cls, base) for name in names}
        if shared := (names_in(cls) & defined_by_textual(cls)) - listed:
            unlisted[cls.__name__] = shared
    assert unlisted == {}
