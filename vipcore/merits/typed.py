"""A merit function that the user types, as a formula in x, F(x) and P(·)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vipcore import limits
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.lex.spelling import without_comment
from vipcore.formula.parse.calls import bound_names, parse_with_maps
from vipcore.formula.parse.lines import located
from vipcore.formula.tree import printing
from vipcore.formula.tree.names import read_name
from vipcore.formula.vector_formula import Shape, Signature, Sloped, VectorFormula
from vipcore.merits.base import Merit
from vipcore.options import option

_MAPS = dict.fromkeys("FP", Signature(("vector",), "vector"))
_HEAD = re.compile(r"\s*([^\W\d]\w*|\\[a-z]+)\s*(?:\(\s*x\s*\))?\s*:?=(?!=)")
SHIPPED = {
    "squared-residual": "# The natural residual, squared\n||x - P(x - F(x))||^2",
    "fischer-burmeister": (
        "# Fischer (1992), for S: x >= 0\nsum((sqrt(x^2 + F(x)^2) - x - F(x))^2)"
    ),
    "implicit-lagrangian": (
        "# Mangasarian and Solodov (1993), for S: x >= 0\n"
        "a = 2  # above 1\n"
        "u = max(x - a F(x), 0)\n"
        "v = max(F(x) - a x, 0)\n"
        "x^T F(x) + (||u||^2 - ||x||^2 + ||v||^2 - ||F(x)||^2)/(2a)"
    ),
}


@dataclass(frozen=True, kw_only=True)
class TypedMerit(Merit):
    """The last line of `theta` is θ. Lines before it may name numbers and vectors."""

    name = "typed"
    label = "typed merit function"
    validity = "Yours to edit. Points are sampled, and one at which it fails is shown."

    theta: str = option(
        SHIPPED["squared-residual"],
        "θ",
        "A formula in x, F(x) and the projection P(·), or the name of a shipped one.",
        kind="text",
        auto="squared-residual",
        words="Formula for θ",
    )
    only_on_set: bool = option(  # type: ignore[misc]
        False,
        "on S",
        "The formula is a merit function only on S, so searches and pictures keep to S.",
        words="Valid only on S",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["theta"] = SHIPPED.get(self.theta.strip().lower(), self.theta)
        formulas = _read(self.theta).items()
        typeset = [
            f"{printing.latex_name(name)}={printing.latex(f.tree)}" for name, (_, f) in formulas
        ]
        vars(self)["latex"] = r",\quad ".join(reversed(typeset))

    @classmethod
    def presets(cls) -> Mapping[str, str]:
        """The shipped formulas, by their names in words."""
        labels = ("Squared natural residual", "Fischer-Burmeister", "Implicit Lagrangian")
        return dict(zip(labels, SHIPPED.values(), strict=True))

    def value(self, z: Array, F: Array) -> Array:
        maps = {"F": lambda v: self._map_at(v, z, F), "P": self.set.project}
        known = {"x": z}
        for name, (_, formula) in _read(self.theta).items():
            known[name] = formula(known, maps, self.set.n)
        return np.where(np.isnan(F).any(axis=1), np.nan, known["θ"][:, 0])

    def gradient(self, z: Array, F: Array, J: Array) -> Array:
        def sloped_map(argument: Sloped) -> Sloped:
            v, inner = argument
            return self._map_at(v, z, F), (J if _same(v, z) else self.problem.jacobian(v)) @ inner

        def sloped_projection(argument: Sloped) -> Sloped:
            nearest, multipliers = self.set.nearest(argument[0])
            return nearest, self.set.projection_derivative(nearest, multipliers) @ argument[1]

        n, maps = self.set.n, {"F": sloped_map, "P": sloped_projection}
        known = {"x": (z, np.broadcast_to(np.eye(n), J.shape))}
        for name, (_, formula) in _read(self.theta).items():
            known[name] = formula.with_derivative(known, maps, n)
        gradient = known["θ"][1][:, 0]
        # The chain rule fails at a corner, such as that of √(a² + b²), where differences do not.
        if (corners := ~np.isfinite(gradient).all(axis=1)).any():
            gradient[corners] = super().gradient(z[corners], F[corners], J[corners])
        return gradient

    def objection(self) -> str | None:
        try:
            for line, formula in _read(self.theta).values():
                with located("theta", line):
                    formula.check(self.set.n)
        except InputError as error:
            return str(error)
        return super().objection()

    def _map_at(self, v: Array, z: Array, F: Array) -> Array:
        return F if _same(v, z) else self.problem.evaluate(v)


def _same(v: Array, z: Array) -> bool:
    return v is z or np.array_equal(v, z, equal_nan=True)


@lru_cache(64)
def _read(text: str) -> dict[str, tuple[int, VectorFormula]]:
    """By the name that it gives, each line's number and formula. The last is called θ."""
    codes = map(without_comment, text.lstrip("\ufeff").splitlines())
    lines = [(number, code) for number, code in enumerate(codes, 1) if code.strip()]
    if len(text) > limits.RULE_LENGTH or len(lines) > limits.RULE_LINES:
        most = f"{limits.RULE_LINES} lines and {limits.RULE_LENGTH:,} characters"
        raise InputError(f"It may have {most}.", "theta")
    if not lines:
        raise InputError("Write a formula, such as ||x - P(x - F(x))||^2.", "theta")
    shapes: dict[str, Shape] = {"x": "vector"}
    formulas = {}
    for number, code in lines:
        with located("theta", number):
            head, is_last = _HEAD.match(code), number == lines[-1][0]
            if not head and not is_last:
                raise InputError("Only the last line is θ. Give this one a name, as in y = P(x).")
            name = read_name(head[1]) if head and not is_last else "θ"
            if not is_last and name in (*shapes, *_MAPS, "θ"):
                raise InputError(f"The name {name} is taken.")
            # Spaces stand in for the name, so that a fault's column is that of the typed line.
            formula = _formula(code[head.end() if head else 0 :].rjust(len(code)), shapes)
            if is_last and formula.shape != "number":
                raise InputError(f"θ must be a number, not a {formula.shape}. Take its norm.")
        formulas[name], shapes[name] = (number, formula), formula.shape
    return formulas


def _formula(text: str, shapes: Mapping[str, Shape]) -> VectorFormula:
    tree = parse_with_maps(text, _MAPS, shapes)
    for part in tree.walk():
        if part.kind == "name" and part.text not in {*shapes, *bound_names(tree)}:
            hint = f"Add a line above, such as {part.text} = 1. The point's entries are x[1], x[2]."
            hint = f"Write {part.text}(x)." if part.text in _MAPS else hint
            raise InputError(f"'{part.text}' has no value. {hint}", column=part.column)
    return VectorFormula(tree, shapes, _MAPS)
