"""Sending driver sheets to the machine's default printer."""

import shutil
import subprocess

from engine.errors import MilkrunError
from store.formats.writers.documents import Papers
from store.formats.writers.driver_sheets.as_text import sheets_text
from store.text import clean

_PATIENCE = 30  # seconds


def print_command() -> str | None:
    return shutil.which("lp") or shutil.which("lpr")


def print_sheets(papers: Papers) -> None:
    if (command := print_command()) is None:
        raise MilkrunError("This machine has neither lp nor lpr. Export the sheets instead.")
    text = sheets_text(papers).encode()
    try:
        done = subprocess.run([command], input=text, capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        raise MilkrunError("The printer queue does not answer.", "Not printed") from None
    if done.returncode:
        reason = clean(done.stderr.decode(errors="replace")).strip()
        raise MilkrunError(f"The sheets were not printed. {reason}".strip(), "Not printed")
