"""A client for the table service of OSRM (project-osrm.org, "HTTP server").

It follows no redirect and uses no proxy: positions go to the server that the user named and to no
other.
"""

import json
import re
import socket
import ssl
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from threading import Thread
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from engine.errors import MilkrunError, setting
from engine.geography.distances import Floats
from store.formats.matrices.answers import table_in, waypoints_in
from store.formats.report import BadValue, quoted
from store.formats.road_source import is_hidden, shown_address, table_path
from store.maps.work import Cancelled

BLOCK = 100  # by default OSRM refuses more than 100 sources times 100 destinations
_MOST_BYTES = 16 * 2**20
_POLL_SECONDS = 0.05
_TOO_LONG = (413, 414, 431)  # a proxy's own limits
_TOO_MANY = "refuses even two points as too many"
_PASSING = (408, 429, 500, 502, 503, 504)


@dataclass(frozen=True)
class Patience:
    seconds: float  # for one answer
    pauses: tuple[float, ...]  # before each further try


FOR_AN_IMPORT = Patience(30, (0.5, 2))
FOR_ONE_STOP = Patience(5, (0.2,))  # somebody is waiting to send out the trucks


class ServerDown(MilkrunError):
    """There was no usable answer, through no fault of the positions."""

    title = "No roads from the server"
    can_estimate = False


class NoRoadNear(Exception):
    """A server with a search radius found no road within it, for the point in `args[0]`."""


class _TooBig(Exception):
    """`args[0]` says what the server does if even the smallest request meets with this."""


class _Dropped(ConnectionError):
    """The connection was closed before any answer, as OSRM does with a request that is too long."""


@dataclass(frozen=True)
class Block:
    """Part of a table. `moved` is the km from each source, then target, to its road."""

    sources: Sequence[int]
    targets: Sequence[int]
    km: Floats
    minutes: Floats
    moved: Floats


class Server:
    kind = "server"  # in messages

    def __init__(
        self, address: str, patience: Patience, should_stop: Callable[[], bool] | None = None
    ) -> None:
        self.address, self._patience = address, patience
        self._should_stop = should_stop or (lambda: False)
        self._side = BLOCK

    def blocks(
        self, points: Floats, sources: Sequence[int], targets: Sequence[int]
    ) -> Iterator[Block]:
        """From these rows of `points`, which are longitude and latitude, to those."""
        waiting = [(sources, targets)] if sources and targets else []
        while waiting:
            sources, targets = waiting.pop()
            if len(sources) > self._side:
                waiting += [(sources[self._side :], targets), (sources[: self._side], targets)]
            elif len(targets) > self._side:
                waiting += [(sources, targets[self._side :]), (sources, targets[: self._side])]
            else:
                try:
                    yield self._block(points, sources, targets)
                except _TooBig as refusal:
                    self._side = max(len(sources), len(targets)) // 2
                    if not self._side:
                        raise self._down(refusal.args[0]) from None
                    waiting.append((sources, targets))

    def _block(self, points: Floats, sources: Sequence[int], targets: Sequence[int]) -> Block:
        rows = [*sources, *targets]
        numbers = list(map(str, range(len(rows))))
        answer = self._answer(
            f"{table_path(self.address)}/{coordinates(points[rows])}?annotations=distance,duration&generate_hints=false"
            f"&sources={';'.join(numbers[: len(sources)])}"
            f"&destinations={';'.join(numbers[len(sources) :])}"
        )
        code, said = str(answer.get("code")), str(answer.get("message", ""))
        if code == "TooBig":
            raise _TooBig(_TOO_MANY)
        number = re.search(r"coordinate (\d{1,4})$", said) if code == "NoSegment" else None
        if number and int(number[1]) < len(rows):
            raise NoRoadNear(rows[int(number[1])])
        if code == "InvalidUrl":  # its message quotes the path
            raise self._down(f"refused: {quoted(code)}. The address may have a path too many")
        if code != "Ok":
            raise self._down(f"refused: {quoted(code)}, {quoted(said)}")
        try:
            metres, seconds = table_in(answer, "distances"), table_in(answer, "durations")
        except BadValue as error:
            raise self._down(f"gave an answer that {error.message}") from None
        starts = waypoints_in(answer, "sources", len(sources))
        ends = waypoints_in(answer, "destinations", len(targets))
        if not (starts and ends and metres.shape == seconds.shape == (len(sources), len(targets))):
            raise self._down("gave an answer that does not fit the positions")
        metres[np.isnan(seconds)] = np.nan
        moved = np.concatenate([starts.moved, ends.moved])
        return Block(sources, targets, (metres / 1000).round(4), (seconds / 60).round(3), moved)

    def _answer(self, query: str) -> dict[str, Any]:
        if is_hidden(self.address):
            raise self._down(
                "is known only from an export, which hides the path. Import the instance with "
                + setting("roads")
                + " and the whole address"
            )
        drops = 0
        for pause in (0.0, *self._patience.pauses):
            self._wait(Future(), pause)
            try:
                status, body = self._get(query)
            except ssl.SSLCertVerificationError as error:
                raise self._down(f"has a certificate that fails: {error.verify_message}") from None
            except (OSError, HTTPException, UnicodeError) as error:
                fault = _in_words(error, self._patience.seconds)
                drops += isinstance(error, _Dropped)
                if drops > 1:  # once may be chance
                    raise _TooBig(fault) from None
                continue
            if status not in _PASSING:
                return self._decoded(status, body)
            fault = f"is busy or failing (HTTP {status}, {HTTPStatus(status).phrase})"
        raise self._down(fault)

    def _decoded(self, status: int, body: bytes) -> dict[str, Any]:
        if status in _TOO_LONG:
            raise _TooBig(_TOO_MANY)
        with suppress(ValueError, RecursionError):
            answer = json.loads(body)
            if isinstance(answer, dict) and "code" in answer and status in (200, 400):
                return answer
        if 300 <= status < 400:
            raise self._down(f"points elsewhere (HTTP {status}), but only its own address is asked")
        raise self._down(f"does not answer as OSRM does (HTTP {status})")

    def _get(self, query: str) -> tuple[int, bytes]:
        """In a thread, since neither looking up a name nor a dripping answer can be cancelled."""
        parts, seconds = urlsplit(self.address), self._patience.seconds
        kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        connection = kind(parts.netloc, timeout=seconds)
        result: Future[tuple[int, bytes]] = Future()

        def ask() -> None:
            try:
                connection.connect()
                if not result.cancelled():
                    response = _response(connection, query)
                    body = response.read(_MOST_BYTES)
                    if response.length and len(body) < _MOST_BYTES:
                        raise ConnectionResetError
                    if result.set_running_or_notify_cancel():
                        result.set_result((response.status, body))
            except Exception as error:
                if result.set_running_or_notify_cancel():
                    result.set_exception(error)
            finally:
                connection.close()

        Thread(target=ask, daemon=True).start()
        try:
            self._wait(result, seconds)
            return result.result(0)
        finally:
            if result.cancel() and (open_socket := connection.sock):
                with suppress(OSError):
                    open_socket.shutdown(socket.SHUT_RDWR)

    def _wait(self, result: "Future[Any]", seconds: float) -> None:
        end = time.monotonic() + seconds
        while not self._should_stop():
            if result.done() or (left := end - time.monotonic()) <= 0:
                return
            wait([result], min(left, _POLL_SECONDS))
        raise Cancelled(f"Asking the road {self.kind} was stopped. Nothing was stored.")

    def _down(self, fault: str) -> ServerDown:
        return ServerDown(f"The road server {shown_address(self.address)} " + fault + ".")


def coordinates(points: Floats) -> str:
    return ";".join(f"{x:.6f},{y:.6f}" for x, y in points)


def _response(connection: HTTPConnection, query: str) -> HTTPResponse:
    try:
        connection.request("GET", query, headers={"User-Agent": "milkrun"})
        return connection.getresponse()
    except (ConnectionError, ssl.SSLEOFError):
        raise _Dropped from None


def _in_words(error: Exception, seconds: float) -> str:
    match error:
        case TimeoutError():
            return f"gave no answer within {seconds:g} seconds"
        case _Dropped():
            return "closes the connection without an answer"
        case ConnectionRefusedError():
            return "is not running, or not at that port"
        case socket.gaierror() | UnicodeError():
            return "cannot be found by that name"
        case ssl.SSLError():
            return "does not speak https"
        case ConnectionError() | HTTPException():
            return "broke off its answer"
    return f"cannot be reached: {getattr(error, 'strerror', None) or error}"
