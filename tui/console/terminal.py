"""A terminal driver that copes with a dropped line and stray bytes."""

import asyncio
import codecs
import os
import select
import signal
import sys
from contextlib import suppress
from typing import Any, TextIO

from textual import events
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from tui.console.app import MilkrunApp

_SECONDS_TO_LEAVE = 10


class _ForgivingOutput:
    """Textual's writer thread dies of a failed write, and the app then blocks on its queue."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, text: str) -> None:
        with suppress(OSError):
            self._file.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._file.flush()


class Terminal(LinuxDriver):
    _app: MilkrunApp
    _file: Any

    def start_application_mode(self) -> None:
        self._file = _ForgivingOutput(sys.__stderr__ or sys.stderr)
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGHUP, self._hang_up)
        loop.add_signal_handler(signal.SIGTERM, self._leave)
        super().start_application_mode()  # type: ignore[no-untyped-call]

    def run_input_thread(self) -> None:
        """Textual's own loop spins at the end of input, and dies of a byte that is not UTF-8."""
        parser = XTermParser()
        encoding = (sys.__stdin__ or sys.stdin).encoding
        decode = codecs.getincrementaldecoder(encoding)(errors="ignore").decode
        while not self.exit_event.is_set():
            data = self._read()
            if data is None:
                self._loop.call_soon_threadsafe(self._hang_up)
                return
            text = decode(data)
            # An empty string would tell the parser that the input has ended.
            for message in parser.feed(text) if text else parser.tick():
                self.process_message(message)

    def send_message(self, message: Message) -> None:
        if isinstance(message, events.Key | events.Paste):
            self._loop.call_soon_threadsafe(self._app.keyboard.type, message)
        else:
            super().send_message(message)

    def _read(self) -> bytes | None:
        """What was typed within a moment; None once the terminal is gone."""
        try:
            if not select.select([self.fileno], [], [], 0.1)[0]:
                return b""
            return os.read(self.fileno, 4096) or None
        except BlockingIOError:
            return b""
        except OSError:
            return None

    def _hang_up(self) -> None:
        # Nobody is left to read, and Python would fail on flushing to the dead terminal.
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
            os.dup2(nowhere.fileno(), 2)
        self._leave()

    def _leave(self) -> None:
        signal.alarm(_SECONDS_TO_LEAVE)  # ends the process even if some thread never returns
        self._app.exit()
