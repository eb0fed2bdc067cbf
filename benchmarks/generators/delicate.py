"""Problems on which floating point misleads: ill-conditioned, empty, or degenerate on a bound."""

from fractions import Fraction
from random import Random

from benchmarks.generators.case import Case, linear, names, written

Matrix = list[list[Fraction]]


def _nearly_singular(rng: Random, n: int) -> Matrix:
    """A matrix whose symmetric part is positive definite, with a condition of up to about 1e20."""
    kind, tiny = rng.randrange(3), Fraction(1, 10 ** rng.randint(6, 20))
    if kind == 0:  # Hilbert's
        return [[Fraction(1, i + j + 1) for j in range(n)] for i in range(n)]
    rank = n - rng.randint(1, min(2, n - 1))
    B = [[rng.randint(-2, 2) for _ in range(rank)] for _ in range(n)]
    M = [[sum(a * b for a, b in zip(u, v, strict=True)) + tiny * (u is v) for v in B] for u in B]
    if kind == 2:
        i, j = rng.sample(range(n), 2)
        M[i][j], M[j][i] = M[i][j] + 1, M[j][i] - 1
    return M


def ill_conditioned(rng: Random) -> Case:
    """A strongly monotone F, so that the planted solution is the only one."""
    is_affine = rng.random() < 0.75
    n = rng.choice([2, 3, 5, 8, 11, 12, 14, 20] if is_affine else [2, 2, 3])
    x, M = names(n), _nearly_singular(rng, n)
    solution = [Fraction(rng.randint(-15, 15), 10) for _ in x]
    value, constraints, shape = [Fraction(0)] * n, [], rng.choice(["free", "box", "walls"])
    for i in range(n if shape != "free" else 0):
        is_on_bound = rng.random() < 0.3
        constraints.append(f"{written(solution[i] if is_on_bound else -2)} <= {x[i]} <= 2")
        value[i] += is_on_bound * Fraction(rng.randint(0, 2), 10 ** rng.randint(0, 12))
    for _ in range(rng.randint(1, 3) if shape == "walls" else 0):
        normal, multiplier = [rng.randint(0, 2) for _ in x], rng.randint(0, 2)
        end = sum(a * c for a, c in zip(normal, solution, strict=True))
        constraints.append(f"{linear(normal, x)} >= {written(end)}")
        value = [v + multiplier * a for v, a in zip(value, normal, strict=True)]
    F = [
        linear(row, x, v - sum(a * c for a, c in zip(row, solution, strict=True)))
        for row, v in zip(M, value, strict=True)
    ]
    if not is_affine:
        F[0] += f" + ({x[0]} - {written(solution[0])})^3"
    problem = {"F": F, "constraints": constraints, "variables": x}
    return Case.of_points(problem, solution, is_affine=is_affine)


def empty(rng: Random) -> Case:
    """No solution, but only just: S is empty, or the equations contradict each other, by a hair."""
    n, hair = rng.choice([1, 2, 3, 11, 12]), Fraction(1, 10 ** rng.randint(6, 24))
    x, end = names(n), Fraction(rng.randint(1, 20), rng.choice([3, 7, 10]))
    F = [f"{name} - {written(Fraction(rng.randint(-20, 20), 10))}" for name in x]
    total, kind = linear([rng.randint(1, 3) for _ in x], x), rng.randrange(5)
    constraints: list[str] = []
    if kind == 0:
        constraints = [f"x1 >= {written(end + hair)}", f"x1 <= {written(end)}"]
    elif kind == 1:
        constraints = [f"{name} >= {written(end)}" for name in x]
        constraints.append(f"{' + '.join(x)} {rng.choice(['<=', '='])} {written(n * end - hair)}")
    elif kind == 2:
        constraints = [f"{total} = {written(end)}", f"{total} = {written(end + hair)}"]
    elif kind == 3 and n > 1:
        F[:2] = [f"{total} - {written(end)}", f"{total} - {written(end + hair)}"]
    else:
        F[0] = f"(x1 - {written(end)})^2 + {written(hair)}"
    is_affine = "^" not in F[0]
    if is_affine and constraints and n <= 3 and rng.random() < 0.4:
        F[0], is_affine = f"{F[0]} + x1^3", False
    problem = {"F": F, "constraints": constraints, "variables": x}
    return Case.of_points(problem, [], is_affine=is_affine)


def degenerate_multiplier(rng: Random) -> Case:
    """A root of even order where a constraint is active or slack, with a multiplier of 0.

    With u = x1 - c and v = x2 - d, the equation u^power + b = 0 leaves only u = 0 and b = 0. If the
    multipliers a and b are variables, the problem is a KKT system typed as it stands in a book.
    """
    c, d = (Fraction(rng.randint(-10, 10), 10) * rng.randint(0, 1) for _ in range(2))
    u, v, power = f"(x1 - {written(c)})", f"(x2 - {written(d)})", rng.choice([2, 2, 4, 4, 6])
    slope, wall, multiplier = rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 9)
    if rng.random() < 0.6:
        # If a = 0 then v = wall + multiplier / slope, which is beyond the wall. So v = wall.
        F = [
            f"{slope}*({v} - {wall}) - {multiplier} + x3",
            f"{u}^{power} + x4",
            f"{wall} - {u} - {v}",
            f"{wall + rng.randint(0, 1) * 4 + 1} - {v}",
        ]
        problem = {"F": F, "constraints": ["x3 >= 0", "x4 >= 0"], "variables": names(4)}
        return Case.of_points(problem, [c, d + wall, multiplier, 0])
    # Here F is monotone, with an odd power. The second component holds v on its bound, or just not.
    push = rng.choice([0, 0, 1])
    F = [f"{u}^{power + 1} + {slope}*{v}", f"{v} - {slope}*{u} + {push}"]
    constraints = [f"{written(d)} <= x2 <= 3", "-3 <= x1 <= 3"]
    return Case.of_points({"F": F, "constraints": constraints, "variables": names(2)}, [c, d])
