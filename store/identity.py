"""Who acts, from where, when, and with which program."""

import os
import pwd
from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)


def local_now() -> datetime:
    """On the clock by which days are planned."""
    return datetime.now()


def unix_user() -> str:
    """From the process's user id, because anyone can set $USER."""
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return str(os.getuid())


def ssh_client() -> str:
    """The address that this login came from, or nothing on a local terminal."""
    words = (os.environ.get("SSH_CONNECTION") or os.environ.get("SSH_CLIENT", "")).split()
    return storable(words[0]) if words else ""


def program_version() -> str:
    """Not from the package's metadata, which is slow to read, and stale in a checkout."""
    return "0.3.0"


def storable(text: str) -> str:
    """File names and arguments can hold bytes that are not UTF-8, which SQLite refuses."""
    return text.encode(errors="replace").decode().replace("\0", "")
