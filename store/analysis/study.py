"""The paper's experiment: each benchmark file of classes 2 to 5, at five values of p."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError
from engine.model import Instance
from engine.options import Options
from store.formats.parsing.decoding import decode, read_bytes
from store.formats.readers.benchmark import is_benchmark
from store.formats.reading import read_instance
from store.formats.report import Report
from store.instances.versions import save_instance
from store.jobs.pool import tend
from store.jobs.queue import RunRequest, queue_runs
from store.project.file import Project
from store.runs import Run

CLASSES = range(2, 6)
_CLASS = re.compile(r"^\s*class\s*:?\s*(\d{1,3})\b", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class StudyFile:
    path: Path
    item_class: int
    instance: Instance


def read_folder(
    folder: Path, on_progress: Callable[[float], None] = lambda _: None
) -> tuple[list[StudyFile], list[str]]:
    """The folder's benchmark files whose header says class 2 to 5, and warnings."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    paths = sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() == ".txt" and path.is_file() and not path.name.startswith(".")
    )
    files, warnings = [], []
    for done, path in enumerate(paths):
        on_progress(done / len(paths))
        item_class = _item_class(path)
        if item_class is not None and item_class in CLASSES:
            files.append(StudyFile(path, item_class, read_instance(path).instance))
        elif item_class is None:
            warnings.append(f"{path.name} is no benchmark file, and is left out.")
    if not files:
        raise InputError(f"{folder} holds no benchmark file (*.txt) of classes 2 to 5.")
    return files, warnings


def _item_class(path: Path) -> int | None:
    """None for other text, such as a README."""
    report = Report(path.name)
    text = decode(read_bytes(path, report), None, report)
    if not is_benchmark(text):
        return None
    if (stated := _CLASS.search(text, 0, 4000)) is None:
        raise InputError(f"{path.name} does not state its class, in a line such as `Class: 2`.")
    return int(stated[1])


def classes_by_name(files: Sequence[StudyFile]) -> Mapping[str, int]:
    return {file.instance.name: file.item_class for file in files}


def launch_study(
    project: Project, files: Sequence[StudyFile], options: Options, p_values: Sequence[float]
) -> list[Run]:
    """Store the instances and queue their runs as one grid."""
    requests = []
    with project.write():
        for index, file in enumerate(files):
            info = save_instance(project, file.instance, source=file.path.name).info
            # An instance's first run meets cold caches. Taking turns keeps that off any one p.
            turn = index % len(p_values)
            requests += [
                RunRequest(info.name, options, p=p, version=info.version)
                for p in (*p_values[turn:], *p_values[:turn])
            ]
        runs = queue_runs(project, requests, name=f"study of {options.method}")
    tend(project)
    return runs
