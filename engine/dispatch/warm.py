"""Loads the packer's kernel, which is all that keeping a day needs."""

from engine.cache import cache_folder
from engine.packing.packer import load_kernels
from engine.progress import OnProgress, Progress, Stage


def warm_packer(on_progress: OnProgress | None = None) -> None:
    # Compiling any method includes the packer. Its lock is not taken: a day must not wait for it.
    if on_progress is not None and not any(cache_folder().glob("*.ready")):
        on_progress(Progress(Stage.COMPILING))
        load_kernels()
        (cache_folder() / "packer.ready").touch()
