from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from vipcore.exact.vertices import vertices


def by_every_basis(M):
    """Each vertex but the origin, scaled to sum to 1, with the bits of its tight rows."""
    d, found = len(M[0]), set()
    faces = [[*row, 1] for row in M] + [[int(i == j) for j in range(d + 1)] for i in range(d)]
    for chosen in combinations(faces, d):
        reduced, pivots = DomainMatrix.from_list(list(chosen), QQ).rref()
        z = [
            Fraction(int(row[-1].numerator), int(row[-1].denominator)) for row in reduced.to_list()
        ]
        values = [sum(a * b for a, b in zip(row, z, strict=True)) for row in M]
        if pivots == tuple(range(d)) and min(z) >= 0 and 0 < max(values) <= 1:
            tight = sum(1 << i for i, value in enumerate(values) if value == 1)
            found.add((tuple(entry / sum(z) for entry in z), tight))
    return found


# The sizes take the pivots through plain, overflowing and unbounded whole numbers. A large least
# entry makes ratios that differ round to the same float.
@pytest.mark.parametrize(
    ("low", "high"),
    [
        (1, 2),
        (1, 9),
        (1, 5000),
        (1, 10**7),
        (1, 10**20),
        (10**15, 10**15 + 3),
        (10**30, 10**30 + 3),
    ],
)
def test_agrees_with_trying_every_basis(low, high):
    rng = Random(high)
    for _ in range(8):
        m, d = rng.randint(1, 5), rng.randint(1, 4)
        M = [[rng.randint(low, high) for _ in range(d)] for _ in range(m)]
        found = vertices(M, lambda _: True)
        rays = [tuple(Fraction(a, sum(ray)) for a in ray) for ray in found.rays.tolist()]
        assert sorted(zip(rays, found.tight.tolist(), strict=True)) == sorted(by_every_basis(M))


def test_a_vertex_on_many_faces_has_few_bases():
    spent = []
    found = vertices([[1] * 12] * 12, lambda bases: spent.append(bases) or True)
    assert len(found.rays) == sum(spent) == 12


def test_stops_when_told_to():
    assert vertices([[1, 2], [2, 1]], lambda _: False) is None
