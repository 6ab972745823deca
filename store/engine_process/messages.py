"""Pickles over a pipe, each behind its length."""

import os
import pickle
from typing import Any


def write_message(descriptor: int, message: object) -> None:
    body = pickle.dumps(message)
    left = memoryview(len(body).to_bytes(8) + body)
    while left:
        left = left[os.write(descriptor, left) :]


def read_message(descriptor: int) -> Any:
    """The next message, read without a buffer, whose content select() would not see."""
    return pickle.loads(_read(descriptor, int.from_bytes(_read(descriptor, 8))))


def _read(descriptor: int, size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        if not (chunk := os.read(descriptor, min(size - len(data), 1 << 20))):
            raise EOFError
        data += chunk
    return data
