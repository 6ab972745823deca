"""Solving on a Dask cluster. The cluster gets inputs and returns plans; it never sees the file."""

import logging
import math
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from typing import Any

from engine.check import check_plan
from engine.errors import InputError, MilkrunError
from engine.progress import Progress
from store.identity import program_version
from store.jobs.ending import Ending
from store.jobs.solver import Report, failure, solve_to_end
from store.runs import RunInputs, Status

_TOPIC = "milkrun"
_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 20
_NEWS_SECONDS = 0.5


@contextmanager
def cluster_solver(address: str) -> Iterator["ClusterSolver"]:
    try:
        distributed = _distributed()
    except ImportError:
        raise InputError(
            "--dask needs the optional extra: install milkrun as `milkrun[dask]`."
        ) from None
    try:
        # Given no address, a client would start a cluster of its own.
        _, port = distributed.comm.get_address_host_port(address)
        if not 0 < port < 2**16:
            raise ValueError(port)
    except (ValueError, NotImplementedError):
        raise InputError(
            f"--dask needs the scheduler's address, such as tcp://HOST:8786, not {address!r}."
        ) from None
    logging.disable()  # Dask logs tracebacks for what is said here in a sentence
    try:
        client = _in_time(
            distributed.Client, address, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except Exception as error:
        raise MilkrunError(f"No Dask scheduler answers at {address}: {error}") from None
    try:
        yield ClusterSolver(client, address)
    finally:
        with suppress(Exception):
            _in_time(client.close, timeout=_CONNECT_SECONDS)


def _distributed() -> Any:
    """It is optional, slow to import, and mostly without type annotations."""
    return import_module("distributed")


def _aside(call: Callable[[], Any]) -> Future[Any]:
    """In a thread that cannot keep the process from ending."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _in_time(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Dask waits for ever on a peer that takes the connection and then says nothing."""
    future = _aside(partial(function, *arguments, **keywords))
    if not wait([future], _ANSWER_SECONDS).done:
        raise TimeoutError(f"it was silent for {_ANSWER_SECONDS} s")
    return future.result()


class ClusterSolver:
    """When a cluster's worker dies, Dask gives its run to another, and one result comes back."""

    at_once = 10_000
    patience = 5.0  # a local worker has the first chance to take a single run

    def __init__(self, client: Any, address: str) -> None:
        self.pool = f"dask {address}"
        self._client, self._address = client, address
        self._reports: dict[str, Report] = {}
        self._futures: dict[str, Any] = {}  # Dask drops a task when nobody holds its future
        self._threads: dict[str, int] = {}
        self._counted = -math.inf
        client.subscribe_topic(_TOPIC, self._on_news)

    def cores(self) -> int:
        if time.monotonic() - self._counted > 2 * _NEWS_SECONDS or self._client.status != "running":
            with self._connected():
                threads = _in_time(self._client.nthreads)
            self._check_workers([name for name in threads if name not in self._threads])
            self._threads, self._counted = threads, time.monotonic()
        return sum(self._threads.values())

    def _check_workers(self, names: list[str]) -> None:
        """A worker without this very program would fail run after run, or make other plans."""
        if not names:
            return

        def installed() -> object:  # a local function is sent whole, so it runs without milkrun too
            return import_module("store.identity").program_version()

        with self._connected():
            found = _in_time(self._client.run, installed, workers=names, on_error="return")
        for name, version in found.items():
            if version != program_version() and not isinstance(version, OSError):  # that one left
                has = version if isinstance(version, str) else "none"
                raise MilkrunError(
                    f"The Dask worker {name} needs milkrun {program_version()}; it has {has}. "
                    "The runs stay queued."
                )

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError(self._client.status)
            yield
        except Exception as error:
            raise MilkrunError(
                f"The Dask scheduler at {self._address} was lost. Its runs are back in the queue."
            ) from error

    def start(self, inputs: RunInputs, report: Report) -> Callable[[], None]:
        key = f"milkrun-{uuid.uuid4().hex}"
        self._reports[key] = report
        try:
            with self._connected():
                # As bytes, because Dask looks inside data classes and builds them anew.
                future = self._client.submit(_solve_there, key, pickle.dumps(inputs), key=key)
        except MilkrunError:
            report(Ending(Status.QUEUED))
        else:
            self._futures[key] = future
            future.add_done_callback(lambda _: self._on_done(key, inputs))

        @cache  # it is asked at every look until the run ends
        def stop() -> None:
            _aside(lambda: _distributed().Event(key, self._client).set())

        return stop

    def _on_news(self, event: tuple[float, dict[str, Any]]) -> None:
        _, news = event
        if (report := self._reports.get(news["key"])) is not None:
            report(pickle.loads(news["progress"]))

    def _on_done(self, key: str, inputs: RunInputs) -> None:
        future, report = self._futures.pop(key), self._reports.pop(key)
        try:
            ending = pickle.loads(future.result())
            if ending.plan is not None:
                rules, risk = inputs.options.rules, inputs.options.risk
                check_plan(inputs.instance, inputs.probabilities, rules, ending.plan, risk=risk)
        except BaseException as error:  # a cancelled future raises no plain Exception
            if future.status == "cancelled" or self._client.status != "running":
                report(Ending(Status.QUEUED))
                return
            ending = failure(error)
        report(ending)


def _solve_there(key: str, inputs: bytes) -> bytes:
    """Runs on the cluster."""
    distributed = _distributed()
    worker, asked = distributed.get_worker(), distributed.Event(key, distributed.get_client())
    stop, ended, cut_off = threading.Event(), threading.Event(), threading.Event()
    told: tuple[float, str] = (-math.inf, "")

    def watch() -> None:
        try:
            while not ended.wait(_NEWS_SECONDS) and not asked.is_set():
                pass
        except Exception:  # without the scheduler, nobody could cancel it or fetch its plan
            cut_off.set()
        stop.set()

    def tell(progress: Progress) -> None:
        nonlocal told
        if progress.plan or progress.stage != told[1] or time.monotonic() > told[0] + _NEWS_SECONDS:
            told = time.monotonic(), progress.stage
            worker.log_event(_TOPIC, {"key": key, "progress": pickle.dumps(progress)})

    threading.Thread(target=watch, daemon=True).start()
    try:
        ending = solve_to_end(pickle.loads(inputs), tell, stop.is_set)
    finally:
        ended.set()
    # The scheduler may be back by now, and a search that was cut short must not count as done.
    return pickle.dumps(Ending(Status.QUEUED) if cut_off.is_set() else ending)
