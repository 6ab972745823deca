"""Solves the demo in a scratch project, opens the run in the console and saves the screen."""

import asyncio
import os
import re
import sys
import tempfile
from pathlib import Path

from engine.options import Options
from store.instances.demo import load_demo
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.file import open_project

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))

from tests.tui.driving import console, press, until  # noqa: E402

SIZE = (124, 38)
FONTS = "'DejaVu Sans Mono', Menlo, Consolas, monospace"


def self_contained(svg: str) -> str:
    """Without the web fonts and links that Rich puts in, and with its spaces kept."""
    svg = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code, monospace", FONTS)
    return svg.replace("<svg ", '<svg xml:space="preserve" ', 1)


async def picture(path: Path) -> str:
    async with console(path, SIZE) as pilot:
        await press(pilot, "4", "enter")
        await until(pilot, "door")
        await press(pilot, "down")
        return self_contained(pilot.app.export_screenshot())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MILKRUN_CONFIG"] = str(Path(folder) / "none.toml")
        path = Path(folder) / "demo.db"
        with open_project(path) as project:
            queue_runs(project, [RunRequest(load_demo(project).name, Options(seconds=5))])
            work(project)
        (ROOT / "docs/console.svg").write_text(asyncio.run(picture(path)), encoding="utf-8")


if __name__ == "__main__":
    main()
