"""Changes the q of an affine F = M x + q in a draft's text, and as little else as it can."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.problem import Problem
from vipview.editing.draft import Draft, assignments, with_parameter
from vipview.editing.rewriting import Text, linear_text, number_text

_LAST_TERM = re.compile(r"([-+−])\s*(\d+\.?\d*|\.\d+|[^\W\d]\w*)\s*$")
_COMPONENT = re.compile(r"(?:^|(?<=;))[^;#\n]*[^\s;#]", re.MULTILINE)


def with_q(draft: Draft, problem: Problem, q: Array) -> tuple[Text, bool]:
    """The fields that change, and whether F had to be written out in numbers.

    Each way to edit the text is tried, and kept if it reads as the same M with the new q.
    """
    M, old = _matrix_and_q(problem)
    for text in _edits(draft.text, problem, q - old):
        try:
            new_M, new_q = _matrix_and_q(
                Problem.from_spec(replace(draft, text=draft.text | text).spec())
            )
        except InputError:
            continue
        if np.array_equal(new_M, M) and np.allclose(new_q, q, rtol=1e-9, atol=1e-12):
            return text, False
    lines = (
        linear_text(row, problem.variables) + _term(end) for row, end in zip(M, q, strict=True)
    )
    return {"F": "\n".join(lines), "variables": ", ".join(problem.variables)}, True


def _matrix_and_q(problem: Problem) -> tuple[Array, Array]:
    origin = np.zeros((1, problem.n))
    return problem.jacobian(origin)[0], problem.function(origin)[0]


def _edits(text: Text, problem: Problem, change: Array) -> Iterator[dict[str, str]]:
    """A vector parameter first; then each component's last term, a parameter or a number."""
    numbers, typed = problem.spec.parameters, text["parameters"]
    for name, written in assignments(typed, "parameters").items():
        for sign in (1, -1) if np.size(numbers.get(name, ())) == problem.n else ():
            entries = np.ravel(np.array(numbers[name], float)) + sign * change
            vector = f"[{', '.join(map(number_text, entries))}]"
            pattern = rf"((?<!\w){re.escape(name)}\s*=\s*){re.escape(written)}"
            yield {"parameters": re.sub(pattern, rf"\g<1>{vector}", typed, count=1)}
    components = list(_COMPONENT.finditer(text["F"]))
    for may_slide in (True, False) if len(components) == problem.n else ():
        F, parameters = text["F"], typed
        for found, amount in reversed(list(zip(components, change, strict=True))):
            formula, last = found[0], _LAST_TERM.search(found[0])
            sign = 1 if last and last[1] == "+" else -1
            if last and may_slide and isinstance(value := numbers.get(last[2]), float):
                parameters = with_parameter(parameters, last[2], value + sign * amount)
                continue
            if last and not last[2].isidentifier():
                formula, amount = formula[: last.start()].rstrip(), amount + sign * float(last[2])
            F = F[: found.start()] + formula + _term(amount) + F[found.end() :]
        yield {"F": F, "parameters": parameters}


def _term(value: float) -> str:
    return f" {'-' if value < 0 else '+'} {number_text(abs(value))}" if abs(value) > 1e-13 else ""
