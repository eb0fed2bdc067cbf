"""What both halves of the page stand on: the problem, its solutions, the plane and the marks."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.merits import MERITS
from vipcore.merits.base import Merit
from vipcore.problem import Problem
from vipcore.verification.verify import Solution
from vipview.app import jobs, store
from vipview.stage import Plane, View

T = TypeVar("T")


class _Stopped(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Ground:
    problem: Problem
    known: list[Solution]
    options: dict[str, Any]  # of all the merit functions
    view: View
    plane: Plane

    def merit(self, name: str) -> Merit:
        return MERITS[name].taken_from(self.options).on(self.problem)

    def picture_keys(self, name: str) -> dict[str, Any]:
        """This merit function, as a lesson's picture names it."""
        return {"merit": name, "options": self.merit(name).changed()}

    def objection(self, name: str) -> str | None:
        """Why this merit function cannot be drawn, such as a fault in its formula."""
        try:
            return self.merit(name).objection()
        except InputError as fault:
            return str(fault)

    def key(self, name: str, *parts: object) -> Hashable:
        """Tells this merit function on this plane from any other."""
        used = self.merit(name).option_values()
        return store.key_of(
            self.problem, name, used, self.view.axes, self.view.through, len(self.known), *parts
        )

    def searched(
        self, slot: str, name: str, search: Callable[[Merit], T], *parts: object
    ) -> T | None:
        """A search of a merit function, as a job. None if the visitor stopped it."""
        key = (slot.partition(".")[0], self.key(name, *parts))

        def work(job: jobs.Job) -> T | None:
            def check(_: int) -> None:
                if job.should_stop():
                    raise _Stopped

            merit = self.merit(name).on(self.problem.watched(check))
            try:
                return store.FACTS.get(key, lambda: search(merit))
            except _Stopped:
                return None

        return jobs.run(slot, key, work, f"Searching the {MERITS[name].label}")


def read_point(value: Any, n: int) -> Array | None:
    """A point as a link holds it, or None if it is not one for this problem."""
    is_point = isinstance(value, list) and len(value) == n
    if is_point and all(isinstance(x, int | float) and abs(x) < 1e100 for x in value):
        return np.array(value, dtype=float)
    return None
