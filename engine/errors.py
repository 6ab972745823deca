"""The errors that people read: each has a title and a message that names the cause.

Where a setting would cure the fault, the message names it: `"Give " + setting("floor") + "."`.
That reads as the command line words it, and another front end puts in its own words with `worded`.
"""

from collections.abc import Callable, Mapping

Part = str | tuple[str, str]  # text, or the name of a setting and what it is to be set to

_OPTIONS = {
    "column": "--column HEADER={}",
    "column-number": "--column, as in --column 1=id",
    "fleet-column": "--column 'fleet: HEADER={}'",
    "cells": "--column cells=weight",
    "ignore": "--column HEADER=",
    "decimal": "--decimal point or --decimal comma",
    "ids": "--ids match (each keeps its old one) or --ids file",
    "map-add": "`milkrun map add FILE`",
    "date-order": "--day-first or --month-first",
}


class Message(str):
    """Text that knows where it names settings. `+` keeps that; an f-string makes plain text."""

    parts: tuple[Part, ...] = ()

    def __add__(self, other: str) -> "Message":
        return joined(self, other)

    def __radd__(self, other: str) -> "Message":
        return joined(other, self)


def setting(name: str, value: str = "") -> Message:
    """`name` is that of the command line's option, without its dashes."""
    option = "--column" if (name, value) == ("column", "") else _OPTIONS.get(name, f"--{name} {{}}")
    message = Message(option.format(value).rstrip())
    message.parts = ((name, value),)
    return message


def joined(*texts: str, between: str = "", each: Callable[[str], str] = str) -> Message:
    """Like `str.join`, but settings stay settings. `each` is applied to the text around them."""
    pieces = [part for text in texts for part in (between, *getattr(text, "parts", (text,)))][1:]
    parts = tuple(each(part) if isinstance(part, str) else part for part in pieces if part)
    message = Message("".join(part if isinstance(part, str) else setting(*part) for part in parts))
    message.parts = parts
    return message


def worded(message: str, words: Mapping[str, str]) -> str:
    """With a front end's own `words` for settings, by name. In those, {} stands for the value."""
    text = ""
    for part in getattr(message, "parts", (message,)):
        if not isinstance(part, str):
            said = words[part[0]].format(part[1]) if part[0] in words else str(setting(*part))
            part = said[0].upper() + said[1:] if text[-2:] in ("", ". ", ": ", ".\n") else said
        text += part
    return text


class MilkrunError(Exception):
    """Something failed. Commands exit with 1; the console shows a dialog."""

    title = "That did not work"

    def __init__(self, message: str, title: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        if title is not None:
            self.title = title


class InputError(MilkrunError):
    """The user's input is at fault. Commands exit with 2."""

    title = "Please check the input"


class PlanCheckError(MilkrunError):
    """A plan broke a rule, so it is neither shown nor stored."""

    title = "The plan failed its check"


class StoppedError(MilkrunError):
    """A large instance was stopped too early to have a plan."""

    title = "Stopped"

    def __init__(self, message: str = "") -> None:
        usual = "The search was stopped before it had a first plan, so there is none to show."
        super().__init__(message or f"{usual} With so many customers, let it run for longer.")
