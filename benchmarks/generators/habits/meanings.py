"""What each term and constraint of a habit means, in NumPy.

They take the values: the point x, two of its entries u and v, the numbers a and n, the vectors
b, c and d, and the matrices A and M. A constraint gives each g of g <= 0, or |g| for an equation.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.linalg import norm

Meanings = dict[str, Callable[[Any], Any]]

_SCALAR: Meanings = {
    "multiple": lambda s: 3 * s.u,
    "scaled": lambda s: s.a * s.u,
    "scaled_sum": lambda s: s.a * (s.u + 1),
    "scaled_square": lambda s: s.a * s.u**2,
    "coefficient": lambda s: s.c[0] * s.u,
    "matrix_entry": lambda s: s.M[0, 1] * s.u,
    "half": lambda s: s.u / 2,
    "small": lambda s: s.u / 1000,
    "square": lambda s: s.u**2,
    "cube": lambda s: 2 * s.u**3,
    "third_of_square": lambda s: s.u**2 / 3,
    "product": lambda s: s.u * s.v,
    "square_times": lambda s: s.u**2 * s.v,
    "logistic": lambda s: s.u * (1 - s.v),
    "shifted_square": lambda s: (s.u - 1) ** 2,
    "reciprocal": lambda s: 1 / s.u,
    "half_reciprocal": lambda s: 1 / (2 * s.u),
    "quotient": lambda s: s.u / (1 + s.v),
    "root": lambda s: np.sqrt(s.u),
    "root_of_sum": lambda s: np.sqrt(s.u + 1),
    "growth": lambda s: np.exp(2 * s.u),
    "decay": lambda s: np.exp(-s.u),
    "scaled_decay": lambda s: np.exp(-s.a * s.u),
    "sine": lambda s: np.sin(np.pi * s.u),
    "squared_sine": lambda s: np.sin(s.u) ** 2,
    "logarithm": lambda s: s.u * np.log(s.v),
    "size": lambda s: abs(s.u - 1),
    "positive_part": lambda s: max(s.u - 1, 0),
    "starred": lambda s: 2 * s.u,
}
_SCALAR_CONSTRAINT: Meanings = {
    "positive": lambda s: [-s.u, -s.v],
    "range": lambda s: [-s.u, s.u - 2],
    "budget": lambda s: s.u + 2 * s.v - 4,
    "priced": lambda s: s.a * s.u + s.v - 4,
    "difference": lambda s: s.u - 2 * s.v - 1,
    "equation": lambda s: abs(s.u + s.v - 1),
    "disk": lambda s: s.u**2 + s.v**2 - 4,
}
_VECTOR: Meanings = {
    "own": lambda s: s.x - s.c,
    "linear": lambda s: s.M @ s.x,
    "transposed": lambda s: s.M.T @ s.x,
    "scaled": lambda s: s.a * s.x,
    "entrywise": lambda s: s.d * s.x,
    "entrywise_square": lambda s: s.x**2 * s.d,
    "quotient": lambda s: s.x / s.d,
    "cube": lambda s: s.x**3,
    "exponential": lambda s: np.exp(-s.x),
    "positive_part": lambda s: np.maximum(s.x - 1, 0),
    "least_squares": lambda s: s.A.T @ (s.A @ s.x - s.b),
    "solved": lambda s: np.linalg.solve(s.M, s.d),
    "shifted": lambda s: s.M @ s.x + s.a * s.x,
    "ones": lambda s: np.ones(s.n) / 2,
    "total": lambda s: np.full(s.n, s.x.sum()),
    "rank_one": lambda s: (s.d @ s.x) * s.d,
    "radial": lambda s: (s.x @ s.x) * s.x,
    "direction": lambda s: s.x / norm(s.x),
}
_INDEXED: Meanings = _VECTOR | {
    "others": lambda s: s.x.sum() - s.x,
    "counted": lambda s: np.arange(1, s.n + 1) * s.x,
    "congested": lambda s: s.d * (1 + s.x),
    "share": lambda s: s.x / s.x.sum(),
}
_CONSTRAINT: Meanings = {
    "positive": lambda s: -s.x,
    "box": lambda s: [-s.x, s.x - s.d],
    "rows": lambda s: s.A @ s.x - s.b,
    "first_row": lambda s: s.A[0] @ s.x - 1,
    "simplex": lambda s: [abs(s.x.sum() - 1), *-s.x],
    "total": lambda s: s.x.sum() - 2,
    "budget": lambda s: s.d @ s.x - 4,
    "second": lambda s: s.x[1] - 1,
    "last": lambda s: s.x[-1] - 1,
    "last_but_one": lambda s: s.x[-2] - 1,
    "second_of_product": lambda s: (s.M @ s.x)[1] - 1,
    "ball": lambda s: s.x @ s.x - 4,
    "shifted_ball": lambda s: norm(s.x - s.c) ** 2 - 4,
    "ellipsoid": lambda s: s.x @ s.M @ s.x - 1,
    "diamond": lambda s: norm(s.x, 1) - 1,
    "ordered": lambda s: s.x[:-1] - s.x[1:],
}
_GRID: Meanings = {
    "own": lambda s: s.x,
    "row": lambda s: s.c[:, None] + 0 * s.x,
    "column": lambda s: s.d[None] + 0 * s.x,
    "cost": lambda s: s.M * s.x,
}
_GRID_CONSTRAINT: Meanings = {
    "positive": lambda s: -s.x,
    "supply": lambda s: s.x.sum(axis=1) - s.c,
    "demand": lambda s: 1 - s.x.sum(axis=0),
    "budget": lambda s: (s.M * s.x).sum() - 9,
}
PARTS = {
    "scalar": _SCALAR,
    "scalar_constraint": _SCALAR_CONSTRAINT,
    "vector": _VECTOR,
    "indexed": _INDEXED,
    "constraint": _CONSTRAINT,
    "grid": _GRID,
    "grid_constraint": _GRID_CONSTRAINT,
}
