"""Changes the typed text of a problem to match a drag, and leaves the rest as it was typed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.model import Model
from vipcore.problem import Problem
from vipcore.sets.building import smooth_constraints
from vipview.editing.draft import with_parameter
from vipview.editing.walls import Corner, Fence, Wall, round_step, rounded, walls_of

Text = Mapping[str, str]  # fields of a draft, by name

# A number that stands alone, with its sign: no coefficient, exponent or index.
_NUMBER = re.compile(r"([-+−][ \t]*)?(?<![\w.^])(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(?![\w.(])")
_AFTER_OPERAND = re.compile(r"[\w.)\]|][ \t]*$")
_MOST_TRIED = 12  # numbers and parameters of one line
_START_STEPS = 400  # across the window


def start_text(problem: Problem, point: Array) -> str:
    """A start in S, in round numbers if S has such a point close by."""
    inside = problem.set.project(point[None])[0]
    inside = inside if np.isfinite(inside).all() else problem.start
    steps = [round_step(width / _START_STEPS) for width in problem.widths]
    shifts = (0, -1, 1) if problem.n <= 4 else (0,)
    near = [[rounded(x + k * s, s) for k in shifts] for x, s in zip(inside, steps, strict=True)]
    candidates = np.array(list(product(*near)))
    candidates = candidates[problem.set.contains(candidates)]
    if len(candidates):
        inside = candidates[np.linalg.norm((candidates - inside) / steps, axis=1).argmin()]
    return ", ".join(map(number_text, inside))


def wall_text(wall: Wall, variables: Sequence[str]) -> str:
    """Such as 2*x - y <= 3, or x >= 1."""
    first = wall.normal[wall.normal != 0][0]
    scale = first if wall.is_bound else np.sign(first)
    relation = "<=" if scale > 0 else ">="
    return (
        f"{linear_text(wall.normal / scale, variables)} {relation} {number_text(wall.end / scale)}"
    )


def linear_text(coefficients: Array, variables: Sequence[str]) -> str:
    """Such as 2*x - y."""
    terms = [
        f"{'-' if a < 0 else '+'} {(number_text(abs(a)) + '*') * bool(abs(a) != 1)}{name}"
        for a, name in zip(coefficients, variables, strict=True)
        if a
    ]
    return " ".join(terms).removeprefix("+ ") or "0"


class Rewriter:
    """The texts that one drag passes through. Each is made from the text as the drag found it.

    Args:
        problem: The problem before the drag.
        text: Its constraints and its parameters, as typed.
    """

    def __init__(self, problem: Problem, text: Text) -> None:
        self.problem, self.text, self.fence = problem, dict(text), Fence(problem)
        self._places: dict[int, _Place | None] = {}

    def with_wall_moved(self, index: int, move: Array) -> Text:
        return self._shifted(self.text, index, move) or self._rewritten({index: move})

    def with_corner_moved(self, index: int, move: Array) -> Text | None:
        """None if the corner cannot go there. The corner of a box keeps it a box."""
        corner = self.fence.corners[index]
        places = {i: self._place(i) for i in corner.walls}
        if self.problem.set.kind != "box":
            return self._bent(corner, move, {i: p for i, p in places.items() if p and p.parameter})
        # The later number first, so that the place of the earlier one stays true.
        text: Text | None = self.text
        for i in sorted(places, key=lambda i: -getattr(places[i], "start", 0)):
            text = text and self._shifted(text, i, move)
        if text:
            return text
        slid = [i for i, place in places.items() if place and place.parameter]
        text = self._rewritten({i: move for i in corner.walls if i not in slid})
        for i in slid:
            text = self._shifted(text, i, move) or text
        return text

    def with_wall_drawn(self, first: Array, second: Array) -> Text:
        if (wall := self.fence.drawn(first, second)) is None:
            return self.text
        lines = [self.text["constraints"].rstrip(), wall_text(wall, self.problem.variables)]
        return self.text | {"constraints": "\n".join(filter(None, lines))}

    def parameters_lost(self, text: Text) -> list[str]:
        """The parameters that a constraint named before the drag, and no longer does."""

        def uses(name: str, typed: Text) -> int:
            return len(re.findall(_word(name), re.sub("#.*", "", typed["constraints"])))

        names = self.problem.spec.parameters
        return [name for name in names if uses(name, text) < uses(name, self.text)]

    def _bent(self, corner: Corner, move: Array, slid: Mapping[int, "_Place"]) -> Text | None:
        """The walls in `slid` keep their text and their direction, and their parameters move."""
        if (bent := self.fence.bent(corner, move, slid.keys())) is None:
            return None
        text = self._replaced({i: wall for i, wall in bent.items() if i not in slid})
        for i, place in slid.items():
            shift = bent[i].end - self.fence.walls[i].end
            text = place.holding(text, place.value + shift / place.rate)
        return text

    def _shifted(self, text: Text, index: int, move: Array) -> Text | None:
        """With the one number or parameter changed that places the wall, if there is one."""
        if (place := self._place(index)) is None:
            return None
        wall = self.fence.walls[index]
        step, end = self.fence.step_of(wall), self.fence.shifted(index, move)
        if abs(end - wall.end) < step / 2:
            return text
        value = place.value + (end - wall.end) / place.rate
        # The finer of two roundings is never more than the step by which S was given room.
        own_step = round_step(step / abs(place.rate))
        own_step = own_step if own_step * abs(place.rate) < 1.2 * step else own_step / 10
        return place.holding(text, rounded(value, float(f"{own_step:.1g}")))

    def _rewritten(self, moves: Mapping[int, Array]) -> Text:
        moved = {}
        for index, move in moves.items():
            wall = self.fence.walls[index]
            step, end = self.fence.step_of(wall), self.fence.shifted(index, move)
            if abs(end - wall.end) >= step / 2:
                moved[index] = replace(wall, end=rounded(end, step))
        return self._replaced(moved)

    def _replaced(self, new: Mapping[int, Wall]) -> Text:
        """With each line that holds one of these walls written out, a constraint to a line."""
        lines, names = self.text["constraints"].split("\n"), self.problem.variables
        constraints, walls = smooth_constraints(self.problem.model), self.fence.walls
        new = {index: wall for index, wall in new.items() if not wall.is_like(walls[index])}
        for line in {walls[index].line for index in new}:
            own = {i: wall for i, wall in enumerate(walls) if wall.line == line}
            labels = [wall.label for wall in own.values()]
            written = [
                # The pieces of |x| + |y| <= 1 share a label, which then describes none of them.
                wall.label
                if i not in new and labels.count(wall.label) == 1
                else wall_text(new.get(i, wall), names)
                for i, wall in own.items()
            ]
            others = [c.label for c in constraints if c.line == line and c.label not in labels]
            _, mark, comment = lines[line - 1].partition("#")
            lines[line - 1] = "\n".join([*written, *dict.fromkeys(others)])
            lines[line - 1] += f"  {mark}{comment}" * bool(mark)
        return self.text | {"constraints": "\n".join(lines)}

    def _place(self, index: int) -> "_Place | None":
        """Found by trial: the number whose change moves this wall in parallel, and nothing else."""
        if index not in self._places:
            tried = (self._measured(index, place) for place in self._candidates(index))
            self._places[index] = next(filter(None, tried), None)
        return self._places[index]

    def _candidates(self, index: int) -> Iterator["_Place"]:
        spec, lines = self.problem.spec, self.text["constraints"].split("\n")
        number = self.fence.walls[index].line - 1
        offset, line = sum(len(x) + 1 for x in lines[:number]), lines[number].partition("#")[0]
        elsewhere = "\n".join([*spec.F, *spec.define, *lines[:number], *lines[number + 1 :]])
        for name, value in list(spec.parameters.items())[:_MOST_TRIED]:
            word = _word(name)
            if (
                isinstance(value, float)
                and re.search(word, line)
                and not re.search(word, elsewhere)
            ):
                yield _Place(value, parameter=name)
        for found in list(_NUMBER.finditer(line))[-_MOST_TRIED:]:
            value = float(re.sub(r"\s", "", found[0]).replace("−", "-"))
            is_term = bool(found[1] and _AFTER_OPERAND.search(line[: found.start()]))
            yield _Place(value, offset + found.start(), offset + found.end(), is_term)

    def _measured(self, index: int, place: "_Place") -> "_Place | None":
        before, rates = self.fence.walls, []
        for share in (1, 2):  # twice, since 1/2 or 2^3 does not move the wall in proportion
            change = share * 0.37 * (abs(place.value) or 1.0)
            after = self._walls_with(place, place.value + change)
            if len(after) != len(before) or not np.allclose(
                after[index].normal, before[index].normal, rtol=1e-12, atol=0
            ):
                return None
            if not all(i == index or wall.is_like(before[i]) for i, wall in enumerate(after)):
                return None
            rates.append((after[index].end - before[index].end) / change)
        is_linear = rates[0] and np.isclose(rates[0], rates[1], rtol=1e-6, atol=0)
        return replace(place, rate=float(f"{rates[0]:.9g}")) if is_linear else None

    def _walls_with(self, place: "_Place", value: float) -> list[Wall]:
        spec, lines = self.problem.spec, place.holding(self.text, value)["constraints"].split("\n")
        parameters = dict(spec.parameters) | ({place.parameter: value} if place.parameter else {})
        try:
            return walls_of(Model(spec.F, lines, spec.define, self.problem.variables, parameters))
        except InputError:
            return []


@dataclass(frozen=True)
class _Place:
    """A number in the constraints' text, or a parameter."""

    value: float
    start: int = 0
    stop: int = 0
    is_term: bool = False  # its sign joins it to what stands before, as in y - 2
    parameter: str = ""
    rate: float = 0.0  # how much the wall's end changes with it

    def holding(self, text: Text, value: float) -> Text:
        if self.parameter:
            return {**text, "parameters": with_parameter(text["parameters"], self.parameter, value)}
        written = number_text(value)
        if self.is_term:
            written = f"{'-' if value < 0 else '+'} {number_text(abs(value))}"
        old = text["constraints"]
        return {**text, "constraints": old[: self.start] + written + old[self.stop :]}


def _word(name: str) -> str:
    return rf"(?<![^\W\d]){re.escape(name)}(?!\w)"


def number_text(value: float) -> str:
    return f"{value + 0.0:.13g}".replace("e+", "e")
