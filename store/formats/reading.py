"""Reading an instance from a file of any supported kind."""

from dataclasses import dataclass
from pathlib import Path

from engine.model import Instance
from store.formats.assembly import assemble
from store.formats.benchmark import read_benchmark
from store.formats.decoding import decode, read_bytes
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.report import Report


@dataclass(frozen=True)
class Reading:
    instance: Instance
    warnings: tuple[str, ...]
    detected: tuple[str, ...]


def read_instance(path: Path, options: FileOptions = NO_OPTIONS) -> Reading:
    report = Report(path.name)
    text = decode(read_bytes(path, report), options.encoding, report)
    instance = assemble(path.stem, read_benchmark(text, options, report), options, report)
    return Reading(instance, tuple(report.warnings), tuple(report.detected))
