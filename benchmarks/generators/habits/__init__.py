"""Random problems as people with one habit write them, each with what it means in NumPy.

A habit's TOML file lists spellings under the names of `meanings`, whether or not the reader knows
them. Text that is letter for letter the plain notation of another problem is left out, since no
reader could tell: 2x for a PDF's 2^x, or Python's x[1] in a problem with no other sign of Python.
"""

import random
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from benchmarks.generators.habits import meanings

HABITS = ("matlab", "numpy", "julia", "latex", "pdf")
_NAMES = {
    "x": ("x", "x", "x", "q", "z", "u"),
    "a": ("a", "r", "t", "alpha", "lambda"),
    "c": ("c", "c", "w", "C"),
    "d": ("d", "g", "B"),
    "M": ("M", "Q", "H"),
    "A": ("A",),
    "b": ("b",),
    "n": ("n",),
}


@dataclass(frozen=True)
class Spelling:
    """The keywords of a problem, and its F and constraints at a point.

    `constraints` holds each g of g <= 0 and the |g| of each equation, in any order.
    """

    keys: dict[str, Any]
    point: np.ndarray
    F: np.ndarray
    constraints: np.ndarray


def spelling(habit: str, seed: int) -> Spelling:
    rng = random.Random(f"{habit} {seed}")
    while True:
        written = _Writer(_table(habit), rng).problem()
        text = written.keys["F"] + written.keys["constraints"]
        if (
            habit != "numpy"
            or not re.search(r"\[(1|n - 1)", text)
            or re.search(r"np\.|\*\*|@|\[0|lambda \w+:", text)
        ):
            return written


@cache
def _table(habit: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{habit}.toml").read_text("utf-8"))


class _Writer:
    """One person writing one problem. $x, $M and so on in a spelling stand for their names."""

    def __init__(self, table: dict[str, Any], rng: random.Random) -> None:
        self.table, self.rng = table, rng
        self.n = n = rng.choice((2, 2, 3))
        self.names = {role: rng.choice(options) for role, options in _NAMES.items()}
        self.used: set[str] = set()
        numbers = np.random.default_rng(rng.getrandbits(32))
        shapes = {"c": n, "d": n, "M": (n, n), "A": (2, n), "b": 2}
        drawn = {role: numbers.uniform(1.1, 4, shape).round(1) for role, shape in shapes.items()}
        drawn["M"] += 4 * np.eye(n)
        self.values = SimpleNamespace(x=numbers.uniform(0.3, 1.7, n), a=0.7, n=n, **drawn)

    def problem(self) -> Spelling:
        styles = (self._written_out, self._written_out, self._in_vectors, self._in_vectors)
        style = self.rng.choice((*styles, self._by_index, self._on_a_grid))
        F, value, constraints, variables = style()
        parameters = {self.names[role]: self._parameter(role) for role in sorted(self.used - {"x"})}
        keys = {"F": F, "constraints": "\n".join(text for text, _ in constraints)}
        keys |= {"variables": self.rng.choice(variables), "parameters": parameters}
        rows = np.concatenate([[], *(np.ravel(row) for _, row in constraints)])
        return Spelling(keys, self.values.x.ravel(), np.ravel(value), rows)

    def _written_out(self) -> tuple[str, Any, list, tuple[str, ...]]:
        """A formula for each variable. The variables are x, y, z, or are numbered."""
        x, stem = self.values.x, self.names["x"]
        form = self._habitual(self.table["entry_of_x"])
        spelt = [form.format(stem, i + 1, i, "₁₂₃"[i]) for i in range(self.n)]
        listed = "" if "{2}" in form else " ".join(f"{stem}{i + 1}" for i in range(self.n))
        if self.rng.random() < 0.4:
            spelt, listed = list("xyz"[: self.n]), " ".join("xyz"[: self.n])

        def term(part: str, first: int, key: str = "") -> tuple[str, Any]:
            second = (first + self.rng.randrange(1, self.n)) % self.n
            self.values.u, self.values.v = x[first], x[second]
            return self._term(part, key, u=spelt[first], v=spelt[second])

        sums = [
            self._sum(term("scalar", i), lambda: term("scalar", self.rng.randrange(self.n)))
            for i in range(self.n)
        ]
        before, between, after = self._habitual(self.table["listing"])
        lines = [self._filled(before + text, {"k": str(k)}) for k, (text, _) in enumerate(sums, 1)]
        F = between.join(lines) if "$k" in before else before + between.join(t for t, _ in sums)
        constraints = [term("scalar_constraint", 0) for _ in range(self.rng.randrange(3))]
        return F + after, [value for _, value in sums], constraints, ("", "", listed)

    def _in_vectors(self) -> tuple[str, Any, list, tuple[str, ...]]:
        text, value = self._sum(self._term("vector", "own"), lambda: self._term("vector"))
        return self._framed("vector_frame", text), value, *self._constraints_and_variables()

    def _by_index(self) -> tuple[str, Any, list, tuple[str, ...]]:
        text, value = self._sum(self._term("indexed", "own"), lambda: self._term("indexed"))
        return self._framed("indexed_frame", text), value, *self._constraints_and_variables()

    def _on_a_grid(self) -> tuple[str, Any, list, tuple[str, ...]]:
        """Flows x_ij, with the terms in any order."""
        n = self.n
        self.values.x = np.array([[self.rng.uniform(0.3, 1.7) for _ in range(n)] for _ in range(n)])
        keys = ["own", *self.rng.sample(("row", "column", "cost"), 2)]
        terms = [self._term("grid", key) for key in self.rng.sample(keys, 3)]
        F = self._framed("grid_frame", " + ".join(text for text, _ in terms))
        variables = (f"{self.names['x']}[1..{n}, 1..{n}]",)
        return F, sum(value for _, value in terms), [self._term("grid_constraint")], variables

    def _constraints_and_variables(self) -> tuple[list, tuple[str, ...]]:
        constraints = [self._term("constraint") for _ in range(self.rng.randrange(3))]
        return constraints, ("", f"{self.names['x']}[1..{self.n}]")

    def _sum(
        self, first: tuple[str, Any], another: Callable[[], tuple[str, Any]]
    ) -> tuple[str, Any]:
        text, value = first
        plus, minus = self._habitual(self.table["signs"])
        for _ in range(self.rng.choice((1, 1, 2))):
            (more, amount), is_added = another(), self.rng.random() < 0.5
            text += (plus if is_added else minus) + more
            value = value + amount if is_added else value - amount
        return text, value

    def _term(self, part: str, key: str = "", **slots: str) -> tuple[str, Any]:
        key = key or self.rng.choice(sorted(self.table[part].keys() - {"own"}))
        text = self._filled(self._habitual(self.table[part][key]), slots)
        return text, meanings.PARTS[part][key](self.values)

    def _habitual(self, options: list[Any]) -> Any:
        """The commonest spellings come first in a list, and are drawn most often."""
        return self.rng.choices(options, [1 / (k + 1) for k in range(len(options))])[0]

    def _framed(self, frames: str, text: str) -> str:
        return self._filled(self._habitual(self.table[frames]), {"f": text})

    def _filled(self, text: str, slots: Mapping[str, str]) -> str:
        def name(slot: re.Match[str]) -> str:
            if (role := slot[1]) in slots:
                return slots[role]
            self.used.add(role)
            return self.table["letters"].get(self.names[role], self.names[role])

        return re.sub(r"\$([A-Za-z])", name, text)

    def _parameter(self, role: str) -> Any:
        value = np.asarray(getattr(self.values, role))
        if not value.ndim:
            return value.item()
        before, between, rows, after = self._habitual(self.table["arrays"][value.ndim - 1])
        return (
            before + rows.join(between.join(map(str, row)) for row in np.atleast_2d(value)) + after
        )
