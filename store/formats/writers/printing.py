"""Sending pages of text to the machine's default printer."""

import shutil
import subprocess

from engine.errors import MilkrunError
from store.text import clean

_PATIENCE = 30  # seconds
# CUPS gives A4 fewer than 80 columns by default. These make room for 90, and for 70 lines.
_CUPS_OPTIONS = ("-o", "cpi=12", "-o", "lpi=7")


def print_command() -> str | None:
    return shutil.which("lp") or shutil.which("lpr")


def print_text(pages: str) -> None:
    if (command := print_command()) is None:
        raise MilkrunError("This machine has neither lp nor lpr. Export the sheets instead.")
    try:
        done = subprocess.run(
            [command, *_CUPS_OPTIONS], input=pages.encode(), capture_output=True, timeout=_PATIENCE
        )
    except subprocess.TimeoutExpired:
        raise MilkrunError("The printer queue does not answer.", "Not printed") from None
    if done.returncode:
        reason = clean(done.stderr.decode(errors="replace")).strip()
        raise MilkrunError(f"The sheets were not printed. {reason}".strip(), "Not printed")
