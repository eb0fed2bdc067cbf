import numpy as np
import pytest

from vipcore.formula.parse.calls import parse_with_maps
from vipcore.formula.vector_formula import Signature, VectorFormula

MAPS = {"F": Signature(("vector",), "vector")}


def read(text):
    shapes = {"x": "vector", "a": "number"}
    return VectorFormula(parse_with_maps(text, MAPS, shapes), shapes, MAPS)


def sine(argument):
    points, slopes = argument
    return np.sin(points), np.cos(points)[:, :, None] * slopes


@pytest.mark.parametrize("n", [1, 2, 5])
@pytest.mark.parametrize(
    ("text", "by_hand"),
    [
        (
            "sum((sqrt(x^2 + F(x)^2) - x - F(x))^2)",
            lambda x: ((np.hypot(x, np.sin(x)) - x - np.sin(x)) ** 2).sum(axis=1),
        ),
        ("x^T F(x - a F(x))", lambda x: (x * np.sin(x - 3 * np.sin(x))).sum(axis=1)),
        ("2", lambda x: np.full(len(x), 2.0)),
    ],
)
def test_values_and_derivatives_are_those_of_numpy(text, by_hand, n):
    x, a = np.random.default_rng(0).normal(size=(4, n)), np.full((4, 1), 3.0)
    formula = read(text)
    assert formula({"x": x, "a": a}, {"F": np.sin}, n)[:, 0] == pytest.approx(by_hand(x))
    given = {"x": (x, np.tile(np.eye(n), (4, 1, 1))), "a": (a, np.zeros((4, 1, n)))}
    value, slope = formula.with_derivative(given, {"F": sine}, n)
    differences = [(by_hand(x + h) - by_hand(x - h)) / 2e-6 for h in 1e-6 * np.eye(n)]
    assert value[:, 0] == pytest.approx(by_hand(x))
    assert slope[:, 0] == pytest.approx(np.transpose(differences), abs=1e-6)
