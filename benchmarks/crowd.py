"""The server under light visitors without browsers, on loopback.

`python -m benchmarks.crowd [cost] [class] [busy] [memory] [--checkout FOLDER]`. With a checkout of
another commit, that commit's server is measured. `busy` needs one whose start can be dragged.
"""

import asyncio
import math
import statistics
import time
from contextlib import AsyncExitStack, suppress
from functools import partial
from itertools import count

import psutil

from benchmarks.classroom import SOLVERS, chosen_parts, constant, edited_f, spread, waves
from benchmarks.report import print_table
from benchmarks.visitors import Visitor, visit
from tests.browser import harness
from tests.browser.steps import link_to

VISITORS, ROUNDS, PAUSE, EDITS = 100, 2, 20.0, 500
Rows = list[list[str]]


async def edit(visitor: Visitor, number: int) -> float:
    seconds = await visitor.type("F", edited_f(number))
    assert constant(number) in visitor.text, "not this visitor's F"
    assert "solution" in visitor.text, "no verdict"
    return seconds


def cpu_seconds(server: psutil.Process) -> float:
    """Used so far by the server and its workers."""
    return sum(sum(p.cpu_times()[:2]) for p in (server, *server.children(recursive=True)))


def megabytes(server: psutil.Process) -> float:
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


async def cost_of_an_edit(url: str, server: psutil.Process) -> Rows:
    rows, costs = [], []
    for i, solver in enumerate(SOLVERS):
        async with visit(url, waves(solver)) as visitor:
            for number in range(3):
                await edit(visitor, 100 * i + number)
            used, received = cpu_seconds(server), visitor.received
            for number in range(3, 18):
                await edit(visitor, 100 * i + number)
            costs.append((cpu_seconds(server) - used) / 15)
            size = (visitor.received - received) / 15e3
        rows.append(
            [f"processor time for an edit, `{solver}`", f"{costs[-1]:.3f} s, {size:.0f} kB"]
        )
    return [*rows, ["their mean", f"{statistics.mean(costs):.3f} s"]]


async def drag_for_ever(visitor: Visitor, times: list[float]) -> None:
    """Moves the start around a spiral, and asks again as soon as each path has come."""
    for request in count(1):
        turn = request / 10
        point = [(1 - 0.3 * math.sin(turn / 7)) * f(turn) for f in (math.cos, math.sin)]
        drag = {"kind": "drag", "name": "start", "request": request, "gesture": 1, "held": True}
        drag |= {"grabbed": [0, 0], "point": point, "extent": [[-2.2, -2.2], [2.2, 2.2]]}
        times.append(await visitor.drag(drag))


async def whole_class(url: str, server: psutil.Process, is_busy: bool) -> Rows:
    times: list[float] = []
    pictures: list[float] = []
    drags: list[float] = []
    async with AsyncExitStack() as stack:
        visitors = [
            await stack.enter_async_context(visit(url, waves(SOLVERS[i % 3])))
            for i in range(VISITORS)
        ]
        others = []
        if is_busy:
            sweep = {
                "tune": {
                    "part": "Sweep",
                    "sweep.hea": {"seeds": 30, "first": "rho_h", "second": "rho_t"},
                }
            }
            sweeper = await stack.enter_async_context(
                visit(url, link_to("waves", sweep, solver="hea"), "tune")
            )
            dragger = await stack.enter_async_context(visit(url, waves("rjn")))
            work = (sweeper.press("Run the sweep"), drag_for_ever(dragger, drags))
            others = [asyncio.create_task(each) for each in work]
        began, peak = time.monotonic(), 0.0

        async def take_part(place: int) -> None:
            for number in range(place, ROUNDS * VISITORS, VISITORS):
                # The wait counts from when the edit was due, even if the last answer was late.
                due = began + number * PAUSE / VISITORS
                await asyncio.sleep(due - time.monotonic())
                await edit(visitors[place], number)
                times.append(time.monotonic() - due)
                pictures.append(visitors[place].pictured_at - due)

        everyone = asyncio.gather(*map(take_part, range(VISITORS)))
        while not everyone.done():
            await asyncio.wait([everyone], timeout=2)
            peak = max(peak, megabytes(server))
        everyone.result()
        seconds = time.monotonic() - began
        for task in others:
            assert not task.done(), f"the sweep or the drag ended too soon: {task.result()}"
            task.cancel()
    name = f"{VISITORS} visitors, {len(times)} edits" + ", beside a drag and a sweep" * is_busy
    rows = [
        [f"{name}: until the picture and the verdict", spread(pictures)],
        ["until the whole page", spread(times)],
        ["peak memory then, workers included", f"{peak:.0f} MB"],
    ]
    return (
        rows + [["new paths for the drag then", f"{len(drags) / seconds:.1f} a second"]] * is_busy
    )


async def many_edits(url: str, server: psutil.Process) -> Rows:
    readings = []
    async with visit(url, waves("rjn")) as visitor:
        for number in range(1, EDITS + 1):
            await edit(visitor, number)
            if number % 100 == 0:
                readings.append(f"{megabytes(server):.0f}")
    return [[f"memory after each 100 of {EDITS} edits", ", ".join(readings) + " MB"]]


PARTS = {
    "cost": cost_of_an_edit,
    "class": partial(whole_class, is_busy=False),
    "busy": partial(whole_class, is_busy=True),
    "memory": many_edits,
}


def measured(part: str) -> Rows:
    with harness.streamlit_process() as (url, process):
        return asyncio.run(PARTS[part](url, psutil.Process(process.pid)))


if __name__ == "__main__":
    rows = (row for part in chosen_parts(PARTS) for row in measured(part))
    print_table("The server", ["what", "measured"], rows)
