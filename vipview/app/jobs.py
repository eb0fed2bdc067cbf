"""Long work in its own thread: it shows progress, can be stopped, and ends with its visitor."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vipcore.experiments.workers import WorkerError
from vipview.app import adapter, session

T = TypeVar("T")

_QUICK = 0.8  # seconds before a job shows progress
_SHARE = 1.0  # seconds of its own work before it gives way, so that a busy server demotes nobody
_ABANDONED = 6.0  # seconds without a page waiting for it
_QUEUE = 2  # other threads that want the core
_DRAG_RESTS = 0.15  # seconds at most, before each move
_DRAWING = 0.4  # seconds at most that a job rests after a partial value
_SENDING = 0.04  # seconds in which Streamlit empties its queue of messages
_TURN = 0.01

_foreground: set[int] = set()  # the threads that a visitor expects a picture from at once
_one_long_job = threading.Lock()


class TakesLong(Exception):
    """A job needs its progress and its stop button, for which a preview has no place."""


@contextmanager
def foreground(active: bool = True) -> Iterator[None]:
    """Marks this thread as having a visitor waiting, or for a while as not."""
    thread = threading.get_ident()
    before = thread in _foreground
    (_foreground.add if active else _foreground.discard)(thread)
    try:
        yield
    finally:
        (_foreground.add if before else _foreground.discard)(thread)


def is_crowded() -> bool:
    """Whether work is queueing for the core. Until it is, another process only adds its journey."""
    return len(_foreground - {threading.get_ident()}) >= _QUEUE


def wait_for_others() -> None:
    """Lets other visitors' pictures go first, briefly. A drag would otherwise take every turn."""
    with foreground(active=False):
        deadline = time.monotonic() + _DRAG_RESTS
        while _foreground and time.monotonic() < deadline:
            time.sleep(_TURN)


def _give_way() -> None:
    """Python threads share one core, so long jobs queue up to rest while others are served."""
    _foreground.discard(threading.get_ident())
    if _foreground:
        with _one_long_job:
            time.sleep(4 * _TURN)


class Job:
    """The work's side: it asks `should_stop` often, and may set `note`, `share` and `partial`."""

    def __init__(
        self, key: Hashable, work: Callable[["Job"], Any], is_awaited: bool = False
    ) -> None:
        self._is_awaited, self._lock = is_awaited, threading.Lock()
        self.key, self.note, self.share = key, "", 0.0
        self.partial: Any = None
        self.shown: Any = None  # the partial value that `latest` last gave
        self.value: Any = None
        self.error: Exception | None = None
        self.stopped = self.abandoned = False
        self.is_slow = False  # it has run long enough for its progress to be shown
        self.finished, self._is_drawn = threading.Event(), threading.Event()
        self.began = self._left_at = self._rested_at = time.monotonic()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def should_stop(self) -> bool:
        """Whether the work should end now. A long job also rests here while others are served."""
        now = time.monotonic()
        if now - self.began > _QUICK and now - self._rested_at > _TURN:
            self.is_slow = True
            with self._lock:
                self.abandoned |= not self._is_awaited and now - self._left_at > _ABANDONED
            if self._is_long():
                _give_way()
            self._rested_at = time.monotonic()
        return self.stopped or self.abandoned

    def _is_long(self) -> bool:
        # A job that only waits for worker processes uses no time of its own.
        return time.thread_time() > _SHARE or time.monotonic() - self.began > _ABANDONED

    def publish(self, partial: Any) -> None:
        """Hands `latest` a partial value, and rests while the page draws it."""
        self._is_drawn.clear()
        self.partial = partial
        self._is_drawn.wait(_DRAWING)

    def claim(self) -> bool:
        """Notes that a page waits, however slowly it runs. False if the job was given up."""
        if self.shown is self.partial:
            self._is_drawn.set()
        with self._lock:
            self._is_awaited = not self.abandoned
            return self._is_awaited

    def leave(self) -> None:
        """Notes that the page has ended. Unless another run of it comes soon, so does the job."""
        with self._lock:
            self._is_awaited, self._left_at = False, time.monotonic()

    def stop(self) -> None:
        """Asks the work to end, and to give what it has."""
        self.stopped = True

    def _run(self, work: Callable[["Job"], Any]) -> None:
        try:
            with foreground():
                self.value = work(self)
        except Exception as error:  # raised again in the page that waits
            self.error = error
        finally:
            self.finished.set()


def run(
    slot: str,
    key: Hashable,
    work: Callable[[Job], T],
    label: str,
    preview: Callable[[Any], None] | None = None,
) -> T:
    """The work's value. A slot holds one job of this visitor's, until its key changes.

    A stopped job gives what it had by then. `work` must not call Streamlit. `preview` is handed
    `job.partial` whenever that is a new object.
    """
    with _waiting_for(slot, key, work) as job:
        place = st.empty()
        if not job.finished.wait(max(0.0, job.began + _QUICK - time.monotonic())):
            if adapter.is_preview():
                raise TakesLong
            with place.container():
                _show_progress(slot, job, label, preview)
            place.empty()
    return job.value


def latest(slot: str, key: Hashable, work: Callable[[Job], T], label: str) -> tuple[T, bool]:
    """Like `run`, but gives each published value at once, with whether the job has finished.

    Until it has, the page draws that value and then calls `run_again`.
    """
    if adapter.is_preview():
        raise TakesLong
    with _waiting_for(slot, key, work) as job:
        place, bar = st.empty(), None
        while not job.finished.wait(_TURN) and job.partial is job.shown:
            if time.monotonic() - job.began > _QUICK:
                bar = bar or _progress_bar(place, slot, job)
                _update(bar, job, label)
                job.finished.wait(0.1)
        is_finished, job.shown = job.finished.is_set(), job.partial
        if is_finished:
            place.empty()
        elif bar is None:
            _update(_progress_bar(place, slot, job), job, label)
    return (job.value if is_finished else job.shown), is_finished


def run_again() -> None:
    """Reruns the page for a job's next value, once the one just drawn has left the server."""
    time.sleep(_SENDING)  # a rerun throws away whatever Streamlit has not yet sent
    st.rerun()


@contextmanager
def _waiting_for(slot: str, key: Hashable, work: Callable[[Job], Any]) -> Iterator[Job]:
    """The slot's job, begun if need be. Its failure is raised at the end of the block."""
    own, other = _jobs(adapter.is_preview()), _jobs(not adapter.is_preview())
    alike = (job for job in (own.get(slot), other.get(slot)) if job and job.key == key)
    job = next((job for job in alike if job.claim()), None) or Job(key, work, is_awaited=True)
    if (earlier := own.get(slot)) and earlier not in (job, other.get(slot)):
        earlier.stop()
    own[slot] = job
    if not adapter.is_preview() and (ahead := other.get(slot)) and ahead.is_slow and ahead != job:
        other.pop(slot, None)
        ahead.stop()
    try:
        with foreground(active=False):
            yield job
    finally:
        job.leave()
    if job.error:
        forget(slot)  # so that trying again does try again
        if isinstance(job.error, WorkerError):
            st.button("Try again", key=f"again.{slot}", type="primary")
        raise job.error.with_traceback(job.error.__traceback__)


def _jobs(of_previews: bool) -> dict[str, Job]:
    """A preview may be a move ahead of the page, and must not stop the job that the page awaits."""
    return session.memory().setdefault("jobs.preview" if of_previews else "jobs", {})


def forget(slot: str) -> None:
    """Stops and drops a slot's job, so that the next call runs afresh."""
    for jobs in () if adapter.is_preview() else (_jobs(False), _jobs(True)):
        if job := jobs.pop(slot, None):
            job.stop()


def _progress_bar(place: DeltaGenerator, slot: str, job: Job) -> DeltaGenerator:
    adapter.send_receipt("begun")  # edits may be waiting behind a press that has been answered
    row = place.container(horizontal=True, vertical_alignment="center")
    bar = row.empty()
    row.button("Stop", key=f"stop.{slot}", on_click=job.stop, help="Keeps what is found so far.")
    return bar


def _update(bar: DeltaGenerator, job: Job, label: str) -> None:
    # Each update is also Streamlit's chance to end this script, on an edit or a closed tab.
    bar.progress(min(job.share, 1.0), f"{label}: {time.monotonic() - job.began:.0f} s. {job.note}")


def _show_progress(slot: str, job: Job, label: str, preview: Callable[[Any], None] | None) -> None:
    bar = _progress_bar(st.empty(), slot, job)
    picture, shown = st.empty(), None
    while not job.finished.wait(0.25):
        _update(bar, job, label)
        if preview and job.partial is not shown:
            shown = job.partial
            with picture.container():
                preview(shown)
