"""A real OSRM server on loopback, for the roads benchmark and the long tests.

Its programs come from the wheel osrm-bindings. $MILKRUN_OSRM may name that wheel's unpacked folder
`osrm`; otherwise pip fetches the wheel.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# The wheel is for Python 3.12, but its programs need no Python.
DOWNLOAD = "download --no-deps --only-binary :all: --python-version 3.12 osrm-bindings"


def programs(folder: Path) -> Path:
    if named := os.environ.get("MILKRUN_OSRM"):
        return Path(named)
    _run(sys.executable, "-m", "pip", *DOWNLOAD.split(), "--dest", folder)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder)
    for program in (folder / "osrm" / "bin").iterdir():
        program.chmod(0o755)
    return folder / "osrm"


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)


@contextmanager
def serving(osrm: Path, map_file: Path, folder: Path, *options: str) -> Iterator[str]:
    """Prepares the map in `folder`, and gives the server's address."""
    copy = Path(shutil.copy(map_file, folder))
    prepared = folder / f"{copy.name.partition('.')[0]}.osrm"
    _run(osrm / "bin/osrm-extract", "--profile", osrm / "share/profiles/car.lua", copy)
    _run(osrm / "bin/osrm-contract", prepared)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [osrm / "bin/osrm-routed", "--ip", "127.0.0.1", "--port", str(port), *options]
    with subprocess.Popen([*command, prepared], stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with (
                    suppress(ConnectionRefusedError),
                    socket.create_connection(("127.0.0.1", port)),
                ):
                    break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
