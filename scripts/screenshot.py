"""Takes the manual's pictures from the real console, in scratch projects.

The sheet's picture needs Chromium, and is left as it is without it.
"""

import asyncio
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))

from tests.test_examples import blocks, run_line  # noqa: E402
from tests.tui.driving import console, press, settle, until  # noqa: E402

PICTURES = ROOT / "docs/pictures"
FONTS = "'DejaVu Sans Mono', Menlo, Consolas, monospace"


def save(pilot: Any, name: str) -> None:
    """Without the web fonts and links that Rich puts in, and with its spaces kept."""
    svg = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", pilot.app.export_screenshot(), flags=re.S)
    svg = svg.replace("Fira Code, monospace", FONTS)
    svg = svg.replace("<svg ", '<svg xml:space="preserve" ', 1)
    (PICTURES / f"{name}.svg").write_text(svg, encoding="utf-8")


async def import_preview() -> None:
    async with console() as pilot:
        await press(pilot, "2", "i", *"shops.csv", "enter")
        await until(pilot, "Depot")
        for name, value in (("depot", "51.75, -1.25"), ("fleet", "fleet.csv")):
            pilot.app.screen.form.controls[name].value = value
        await until(pilot, "51.75° N")
        await asyncio.sleep(1)
        await settle(pilot)
        save(pilot, "import")


async def run_page() -> None:
    async with console(size=(110, 32)) as pilot:
        await press(pilot, "4", "enter")
        await until(pilot, "door")
        save(pilot, "run")


async def today(name: str, size: tuple[int, int], *ticking: str) -> None:
    async with console(size=size) as pilot:
        await press(pilot, "1", *ticking, "v")
        await until(pilot, "ecommend")
        await asyncio.sleep(6)  # until replanning has ended
        save(pilot, name)


def sheet() -> None:
    if browser := shutil.which("chromium"):
        quiet = ["--headless", "--disable-gpu", "--disable-background-networking"]
        quiet += ["--no-sandbox"] * (os.geteuid() == 0) + ["--user-data-dir=browser"]
        picture = [f"--screenshot={PICTURES / 'sheet.png'}", "--window-size=800,760"]
        subprocess.run([browser, *quiet, *picture, "sheets.html"], capture_output=True, check=True)


def tutorial() -> None:
    for marker, language, text in blocks(ROOT / "docs/tutorial.md"):
        if marker.startswith("file: "):
            Path(marker.removeprefix("file: ")).write_text(text, encoding="utf-8")
        for line in text.splitlines() if language == "sh" else ():
            if line.startswith("milkrun import"):
                asyncio.run(import_preview())
            elif line.startswith("milkrun adopt"):
                asyncio.run(run_page())
            elif "monday.txt" in line:
                asyncio.run(today("today", (80, 24), "i", *"monday.txt", "enter", "enter"))
            run_line(line)
    sheet()


def town() -> None:
    for line in ("demo --town", "run town --risk auto --wait", "adopt 1"):
        run_line(f"milkrun {line}")
    asyncio.run(today("town", (124, 32), "Y", "enter"))


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    for take in (tutorial, town):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            os.environ["MILKRUN_CONFIG"] = str(Path(folder) / "none.toml")
            os.environ["MILKRUN_PROJECT"] = str(Path(folder) / "project.db")
            take()


if __name__ == "__main__":
    main()
