"""One bounded pool of low-priority worker processes, shared by every sweep in this process.

joblib's `Parallel` shares an executor too, but kills it when any caller stops early. So this
module holds an executor of its own, and a caller that stops only withdraws its own tasks.
"""

import atexit
import os
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from vipcore.errors import InputError

T = TypeVar("T")
ShouldStop = Callable[[], bool]

_MOST_WORKERS = 8
_NICENESS = 10
_IDLE_SECONDS = 120  # after which a worker gives its memory back
_POLL_SECONDS = 0.1
_MOST_QUEUED = 2_000  # on an executor of the caller's, whose size is unknown
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_lock = threading.Lock()
_pools: list[Any] = []  # at most one
atexit.register(_pools.clear)  # while the modules that an executor needs to close still exist


class WorkerError(InputError):
    """A worker process died. The same call may well succeed, since it gets a new pool."""


def pool_size() -> int:
    """How many worker processes there are."""
    # joblib is imported on use, so that `import vipcore` stays quick.
    from joblib import cpu_count

    return min(cpu_count(), _MOST_WORKERS)


def completed(
    function: Callable[[Any, ShouldStop], T],
    tasks: Iterable[Any],
    workers: int | None = None,
    should_stop: ShouldStop = lambda: False,
    executor: Executor | None = None,
) -> Iterator[tuple[Any, T]]:
    """Each task with `function(task, should_stop)`, as they finish. One worker is this process.

    A caller has only a few tasks queued at a time, so that several callers take turns.
    """
    if executor is not None:
        # Its workers may be on other machines, so a task that has begun runs to its end.
        room = workers or _MOST_QUEUED
        yield from _gathered(
            lambda task: executor.submit(function, task, _never), tasks, room, should_stop
        )
        return
    if workers == 1:
        for task in tasks:
            value = function(task, should_stop)
            if should_stop():
                return
            yield task, value
        return
    pool = _pool()
    # Workers go on only while this folder exists.
    with tempfile.TemporaryDirectory(prefix="vip-sweep-") as folder:
        submit = partial(pool.submit, _work, function, folder=folder)
        try:
            yield from _gathered(submit, tasks, workers or pool_size() + 1, should_stop)
        except BrokenExecutor:
            with _lock:
                _pools[:] = [other for other in _pools if other is not pool]
            raise WorkerError("A worker process ended, perhaps out of memory. Try again.") from None


def _gathered(
    submit: Callable[[Any], Future[T]], tasks: Iterable[Any], room: int, should_stop: ShouldStop
) -> Iterator[tuple[Any, T]]:
    waiting = iter(tasks)
    running: dict[Future[T], Any] = {}
    try:
        while not should_stop():
            for task in islice(waiting, room - len(running)):
                running[submit(task)] = task
            if not running:
                return
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()


def _never() -> bool:
    return False


def _pool() -> Any:
    from joblib.externals.loky import ProcessPoolExecutor

    with _lock:
        if not _pools:
            # loky's workers take this process's sys.path, and never run its main script.
            low_priority = (
                {"initializer": os.nice, "initargs": (_NICENESS,)} if hasattr(os, "nice") else {}
            )
            _pools.append(
                ProcessPoolExecutor(
                    pool_size(), timeout=_IDLE_SECONDS, env=ONE_THREAD, **low_priority
                )
            )
        return _pools[0]


def _work(function: Callable[[Any, ShouldStop], T], task: Any, folder: str) -> T | None:
    asked_at, is_withdrawn = 0.0, False

    def should_stop() -> bool:
        nonlocal asked_at, is_withdrawn
        if time.monotonic() - asked_at > _POLL_SECONDS:
            asked_at, is_withdrawn = time.monotonic(), not os.path.exists(folder)
        return is_withdrawn

    return None if should_stop() else function(task, should_stop)
