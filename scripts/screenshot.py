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

from tests.test_examples import run_line  # noqa: E402
from tests.tui.driving import console, press, until  # noqa: E402
from tests.tui.tutorial import DATE, save_files, steps  # noqa: E402

PICTURES = ROOT / "docs/pictures"
FONTS = "'DejaVu Sans Mono', Menlo, Consolas, monospace"


def save(pilot: Any, name: str) -> None:
    """Without the web fonts and links that Rich puts in, and with its spaces kept."""
    svg = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", pilot.app.export_screenshot(), flags=re.S)
    svg = svg.replace("Fira Code, monospace", FONTS)
    svg = svg.replace("<svg ", '<svg xml:space="preserve" ', 1)
    (PICTURES / f"{name}.svg").write_text(svg, encoding="utf-8")


async def today(name: str, size: tuple[int, int], *ticking: str) -> None:
    async with console(size=size) as pilot:
        # On a weekend, Today would warn that there is no standing plan.
        await press(pilot, "1", "d", "ctrl+u", *"Friday", "enter")
        await until(pilot, "· Fri ")
        await press(pilot, *ticking, "v")
        await until(pilot, "ecommend")
        await asyncio.sleep(6)  # until replanning has ended
        save(pilot, name)


async def tutorial_steps() -> None:
    async with console() as pilot:
        async for name in steps(pilot):
            await asyncio.sleep(6)  # until replanning has ended, and notices have faded
            save(pilot, name)


def sheet() -> None:
    if browser := shutil.which("chromium"):
        quiet = ["--headless", "--disable-gpu", "--disable-background-networking"]
        quiet += ["--no-sandbox"] * (os.geteuid() == 0) + ["--user-data-dir=browser"]
        picture = [f"--screenshot={PICTURES / 'sheet.png'}", "--window-size=800,1000"]
        subprocess.run([browser, *quiet, *picture, "sheets.html"], capture_output=True, check=True)


def tutorial() -> None:
    save_files()
    asyncio.run(tutorial_steps())
    run_line(f"milkrun export shops --day {DATE} -o sheets.html")
    sheet()


def town() -> None:
    for line in ("demo --town", "plan town --seconds 30 --adopt"):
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
