"""A run as files to take away. Whatever a user typed stays text in each of them."""

import re
from collections.abc import Sequence
from pprint import pformat

import numpy as np

from vipcore.arrays import Array
from vipcore.files import spec_as_table
from vipcore.formula.tree.printing import latex_name
from vipcore.result import Result
from vipcore.verification.verify import Solution
from vipview.player import standalone_html
from vipview.scenes import scene_of
from vipview.spreadsheet import csv_text
from vipview.stage import Panel, View, render

_LATEX_TEXT = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def file_stem(name: str) -> str:
    return (
        re.sub(r"[^a-z0-9]+", "-", name.lower().replace("*", "-star"))[:40].strip("-") or "problem"
    )


def _status(solution: Solution) -> str:
    certainty = "proved" if solution.proved else "verified"
    return certainty if solution.continuum is None else f"{certainty}, on a continuum"


def solutions_csv(result: Result) -> str:
    names = result.problem.variables
    header = [*names, *(f"F_{name}" for name in names), "residual", "status", "active constraints"]
    rows, defined = [], [result.problem.definitions.entries(s.values) for s in result.solutions]
    for s, values in zip(result.solutions, defined, strict=True):
        active = "; ".join(f"{label} (multiplier {m:.10g})" for label, m in s.multipliers.items())
        rows.append(
            [*s.x.tolist(), *s.F.tolist(), s.residual, _status(s), active, *values.values()]
        )
    return csv_text([*header, *(defined[0] if defined else ())], rows)


def steps_csv(result: Result) -> str:
    header = ["step", "evaluations", "merit", *result.problem.variables]
    rows = (
        [k, step.evaluations, float(step.value), *step.x.tolist()]
        for k, step in enumerate(result.steps)
    )
    return csv_text(header, rows)


def _latex_number(value: float, digits: int) -> str:
    if not np.isfinite(value):
        return "undefined"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _latex_value(value: float | Array) -> str:
    numbers = ", ".join(_latex_number(number, 6) for number in np.ravel(value))
    return f"({numbers})" if np.ndim(value) else numbers


def solutions_latex(result: Result) -> str:
    name = "".join(_LATEX_TEXT.get(c, c) for c in " ".join(result.problem.name.split()))
    defined = result.problem.definitions.shown
    header = [f"${latex_name(each)}$" for each in (*result.problem.variables, *defined)]
    rows = [
        [
            *map(_latex_value, (*s.x, *(s.values[each] for each in defined))),
            _latex_number(s.residual, 2),
            _status(s),
        ]
        for s in result.solutions
    ]
    first, *body = (
        "    " + " & ".join(row) + r" \\" for row in ([*header, "residual", "status"], *rows)
    )
    return "\n".join(
        [
            r"\begin{table}",
            r"  \centering",
            rf"  \caption{{Solutions of {name or 'the variational inequality'}}}",
            rf"  \begin{{tabular}}{{{'r' * (len(header) + 1)}l}}",
            *(r"    \hline", first, r"    \hline", *body, r"    \hline"),
            r"  \end{tabular}",
            "\\end{table}\n",
        ]
    )


def python_script(result: Result) -> str:
    """Every value goes in through its repr, so no text can become code."""

    def keywords(values: dict[str, object]) -> str:
        shown = {key: pformat(value, width=88, sort_dicts=False) for key, value in values.items()}
        indented = {
            key: text.replace("\n", "\n" + " " * (5 + len(key))) for key, text in shown.items()
        }
        return "".join(f"    {key}={text},\n" for key, text in indented.items())

    keys = {
        k: v for k, v in spec_as_table(result.problem.spec).items() if k not in ("format", "run")
    }
    return (
        '"""Repeats a run of VIP Explorer."""\n\nimport vipcore\n\n'
        f"problem = vipcore.Problem(\n{keywords(keys)})\n"
        f"result = vipcore.solve(\n    problem,\n{keywords(result.settings.as_table())})\n"
        "for solution in result.solutions:\n    print(solution.x.tolist())\n"
        "print(result.status)\n"
    )


def animation_html(result: Result, panels: Sequence[Panel] = ()) -> str:
    """One file that plays offline: the given panels, or else the run in its default view."""
    spec = result.problem.spec
    lines = [
        spec.description,
        f"F({', '.join(result.problem.variables)}) = ({'; '.join(spec.F)[:400]})",
        f"S: {'; '.join(spec.constraints)[:400] or 'no constraints'}",
        result.message,
        spec.source and f"Source: {spec.source}",
    ]
    return standalone_html(
        panels or render(scene_of(result), View("space")),
        f"{spec.name or 'A variational inequality'}: {result.solver.label}",
        description="\n".join(filter(None, lines)),
    )
