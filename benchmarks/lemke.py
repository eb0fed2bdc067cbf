"""Lemke's method against enumeration, on random LCPs: python -m benchmarks.lemke [count]."""

import sys
from collections import Counter
from itertools import product

import numpy as np
from scipy.optimize import linprog

import vipcore
from vipcore.arrays import Array


def lcp(M: Array, q: Array) -> vipcore.Problem:
    F = [
        " + ".join([*(f"({a})*x{j}" for j, a in enumerate(row, 1)), f"({b})"])
        for row, b in zip(M, q, strict=True)
    ]
    return vipcore.Problem(F, "x >= 0", variables=f"x[1..{len(q)}]")


def _subsets(n: int) -> Array:
    return np.array(list(product((False, True), repeat=n)))


def p_matrix_case(rng: np.random.Generator) -> tuple[Array, Array]:
    """Small whole numbers, for many ties. Half have a solution with some zᵢ = wᵢ = 0 planted."""
    n = int(rng.integers(1, 7))
    M = rng.integers(-3, 4, (n, n))
    while any(np.linalg.det(M[np.ix_(rows, rows)]) < 0.5 for rows in _subsets(n)):
        M += np.diag(rng.integers(0, 2, n))
    if rng.random() < 0.5:
        return M, rng.integers(-2, 2, n)
    kinds = rng.permutation(np.append(rng.integers(0, 3, n - 1), 0))
    return M, (kinds == 1) * rng.integers(1, 3, n) - M @ ((kinds == 2) * rng.integers(1, 3, n))


def random_case(rng: np.random.Generator, is_semidefinite: bool) -> tuple[Array, Array]:
    n = int(rng.integers(1, 6))
    M, root = rng.integers(-2, 3, (n, n)), rng.integers(-1, 2, (n, 1))
    return (M - M.T + root @ root.T if is_semidefinite else M), rng.integers(-2, 3, n)


def by_enumeration(M: Array, q: Array) -> list[Array]:
    """The solutions of a P-matrix's LCP, by trying every set of positive entries."""
    found: list[Array] = []
    for rows in _subsets(len(q)):
        z = np.zeros(len(q))
        z[rows] = np.linalg.solve(M[np.ix_(rows, rows)], -q[rows])
        if min(*z, *(M @ z + q)) > -1e-10 and not any(np.allclose(z, y) for y in found):
            found.append(z)
    return found


def main(count: int) -> None:
    rng, seen = np.random.default_rng(0), Counter[str]()
    for _ in range(count):
        M, q = p_matrix_case(rng)
        (z,), result = by_enumeration(M, q), vipcore.solve(lcp(M, q), "lemke")
        agrees = len(result.solutions) == 1 and np.allclose(result.solutions[0].x, z)
        seen[f"P-matrix, {'agrees' if agrees else 'DIFFERS'}"] += 1
        seen["P-matrix, degenerate solution"] += bool((z + M @ z + q < 1e-9).any())
        seen["P-matrix, a tie in a ratio test"] += any(
            len(vars(s)["tied"]) > 1 for s in result.steps
        )
        kind = "semidefinite" if rng.random() < 0.3 else "any matrix"
        M, q = random_case(rng, kind == "semidefinite")
        result = vipcore.solve(lcp(M, q), "lemke")
        is_false = any(np.abs(np.minimum(s.x, M @ s.x + q)).max() > 1e-10 for s in result.solutions)
        is_false |= result.status == "no_solution" and linprog(0 * q, -M, q).status != 2
        seen[f"{kind}, {'FALSE' if is_false else result.status}"] += 1
    for name, times in sorted(seen.items()):
        print(f"{name}: {times}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
