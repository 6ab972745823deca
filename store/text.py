"""Users' text, made safe to show."""

import re

# Whole terminal sequences go, so that no "[31m" is left behind.
_SEQUENCES = re.compile(r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)")
_BREAKS = re.compile(r"\r\n|[\t\n\v\f\r\x85\u2028\u2029]")
# Controls, direction marks and overrides, zero-width spaces, and what UTF-8 or XML cannot hold.
# The joiners U+200C and U+200D stay: Persian and emoji need them.
_HIDDEN = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069"
    r"\ud800-\udfff\ufeff\ufffe\uffff]"
)


def clean(text: str) -> str:
    """`text` on one line, without anything that a terminal would obey rather than show."""
    if text.isprintable():
        return text
    return _HIDDEN.sub("", _BREAKS.sub(" ", _SEQUENCES.sub("", text)))


def clean_lines(text: str) -> str:
    """Like `clean`, but line breaks stay."""
    return "\n".join(clean(line) for line in text.replace("\r\n", "\n").split("\n"))


def counted(count: int, noun: str) -> str:
    """As in "1 stop" and "1,200 stops"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
