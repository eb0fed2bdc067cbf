"""Whether F is monotone, strongly monotone or a gradient on S, and what follows from that."""

from dataclasses import dataclass

import numpy as np

from vipcore.analysis.matrix_classes import MatrixClass, matrix_class
from vipcore.analysis.slope_bounds import covering_boxes, is_symmetric, proved_modulus
from vipcore.arrays import Array, row_dot, row_norm
from vipcore.exact.complementarity import has_affine_map, is_plain_lcp
from vipcore.formula.graph.intervals import enclose
from vipcore.problem import Problem
from vipcore.sets.sampling import sample
from vipcore.solvers.multistart.starts import widened
from vipcore.wording import number, point

_SAMPLE = 128
_ZOOMS = (0.1, 0.01, 0.001)
_FLAT = 1e-4  # of the typical slope: a sampled modulus below this may well be 0


@dataclass(frozen=True)
class Finding:
    """Whether F has a property, and whether that is proved or only seen on a sample."""

    holds: bool | None  # None: F is defined at too few points to tell
    proved: bool  # otherwise only sampled

    def __str__(self) -> str:
        if self.holds is None:
            return "undecided"
        return f"{'yes' if self.holds else 'no'}, {'proved' if self.proved else 'sampled'}"


@dataclass(frozen=True, eq=False)
class Witness:
    """Two points of S with <F(x) - F(y), x - y> < 0, checked in interval arithmetic."""

    x: Array
    y: Array
    product: float

    def __str__(self) -> str:
        return (
            f"At x = {point(self.x, 6)} and y = {point(self.y, 6)}, "
            f"⟨F(x) - F(y), x - y⟩ = {number(self.product)} < 0."
        )


@dataclass(frozen=True, eq=False)
class ProblemCard:
    """The properties of F and S, and in `promises` what the classical theorems conclude."""

    monotone: Finding
    strongly_monotone: Finding
    gradient: Finding
    modulus: float | None  # of strong monotonicity: a lower bound if that is proved
    witness: Witness | None
    compact: bool
    continuous: bool  # proved: F is defined, and so continuous, on all of S
    promises: list[str]
    matrix: MatrixClass | None = None  # for an affine F


@dataclass(frozen=True)
class _Sample:
    """Points of S, and there the Jacobian within the affine hull of S."""

    points: Array
    slopes: Array

    @property
    def least(self) -> Array:
        return np.linalg.eigvalsh(self.slopes / 2 + self.slopes.mT / 2)[:, 0]


def problem_card(problem: Problem) -> ProblemCard:
    """Tests the problem for monotonicity, and for being a gradient, on all of S."""
    with np.errstate(all="ignore"):
        boxes = covering_boxes(problem)
        continuous = bool(enclose(problem.function, *boxes).defined.all())
        if problem.set.hull[1].shape[1]:
            survey = _survey(problem)
            bound, exact = proved_modulus(problem, boxes) if continuous else (-np.inf, False)
            witness = None if bound >= 0 else _witness(problem, survey)
            monotone, strong, modulus = _monotonicity(problem, survey, bound, exact, witness)
            gradient = _gradient(problem, survey, continuous)
        else:
            monotone = strong = gradient = Finding(True, True)
            modulus = witness = None
    compact = problem.set.is_bounded
    promises = _promises(problem, monotone, strong, gradient, continuous)
    matrix = matrix_class(problem) if has_affine_map(problem) else None
    if matrix and matrix.p_matrix.holds and problem.set.kind == "box" and not strong.holds:
        promises.append("Still, M is a P-matrix and S a box, so there is exactly one solution.")
    elif matrix and matrix.p_matrix.holds is False and is_plain_lcp(problem):
        promises.append("M is no P-matrix, so for some q there is no solution, or more than one.")
    return ProblemCard(
        monotone, strong, gradient, modulus, witness, compact, continuous, promises, matrix
    )


def _survey(problem: Problem) -> _Sample:
    """Over the window, beyond it, and ever closer to the point where F is least monotone."""
    region, rng, basis = problem.set, np.random.default_rng(0), problem.set.hull[1]

    def extended(survey: _Sample, points: Array) -> _Sample:
        slopes = basis.T @ problem.jacobian(points) @ basis
        usable = (np.abs(slopes) < 1e150).all(axis=(1, 2)) & region.contains(points)
        usable &= np.isfinite(problem.evaluate(points)).all(axis=1)
        return _Sample(
            np.vstack([survey.points, points[usable]]), np.vstack([survey.slopes, slopes[usable]])
        )

    survey = _Sample(np.empty((0, problem.n)), np.empty((0, *[basis.shape[1]] * 2)))
    points = np.vstack([region.anchor, sample(region, problem.window, _SAMPLE, rng)])
    survey = extended(survey, points)
    if not problem.is_affine and len(survey.points):
        if not region.is_bounded:
            survey = extended(survey, sample(region, widened(problem, 30), _SAMPLE // 4, rng))
        for zoom in _ZOOMS:
            worst = survey.points[np.argmin(survey.least)]
            survey = extended(survey, worst + zoom * (points[: _SAMPLE // 4] - worst))
    return survey


def _monotonicity(
    problem: Problem, survey: _Sample, bound: float, exact: bool, witness: Witness | None
) -> tuple[Finding, Finding, float | None]:
    if witness:
        return Finding(False, True), Finding(False, True), None
    if bound > 0:
        return Finding(True, True), Finding(True, True), bound
    if exact or not len(survey.points):
        known = Finding(False, True) if exact else Finding(None, False)
        return Finding(True, True) if bound == 0 else known, known, None
    least, sizes = survey.least, np.abs(survey.slopes).max(axis=(1, 2))
    monotone = Finding(bool(bound == 0 or (least >= -1e-9 * sizes).all()), bound == 0)
    strong = bool(least.min() > _FLAT * np.median(np.abs(least)) and (least > 1e-12 * sizes).all())
    # Slopes that keep falling beyond the window, as those of √x do, have no positive bound.
    inside = (np.clip(survey.points, *problem.window) == survey.points).all(axis=1)
    strong &= bool(problem.set.is_bounded or least.min() > least[inside].min(initial=np.inf) / 2)
    return monotone, Finding(strong, False), float(least.min()) if strong else None


def _witness(problem: Problem, survey: _Sample) -> Witness | None:
    """Tries pairs along the least monotone direction, and pairs of far points, which span poles."""
    if len(survey.points) < 2:
        return None
    region, worst = problem.set, np.argsort(survey.least, kind="stable")[:4]
    slopes = survey.slopes[worst]
    directions = np.linalg.eigh(slopes + slopes.mT)[1][:, :, 0] @ region.hull[1].T
    directions /= row_norm(directions / problem.widths)[:, None]
    lengths = np.outer([0.2, 0.02, 1e-4], [1, -1]).reshape(-1, 1, 1)
    # A little way into S there is room to move in every direction of its hull.
    inward = 4 * np.abs(lengths) * (survey.points[:_SAMPLE].mean(axis=0) - survey.points[worst])
    firsts = (survey.points[worst] + inward).reshape(-1, problem.n)
    seconds = region.project(firsts + (lengths * directions).reshape(-1, problem.n))
    x, y = np.vstack([firsts, survey.points[1:]]), np.vstack([seconds, survey.points[:-1]])
    # Round numbers first, since they can be checked by hand.
    decimals = 2 - int(np.floor(np.log10(problem.widths.min())))
    x, y = (np.vstack([np.round(p, decimals) + 0.0, p]) for p in (x, y))
    products = row_dot(problem.evaluate(x) - problem.evaluate(y), x - y)
    # No tolerance on a curved constraint: x² <= 1e-12 is far wider than x² <= 0.
    inside = [region.contains(p) & (region.curved_values(p) <= 0).all(axis=1) for p in (x, y)]
    candidates = np.flatnonzero((products < 0) & inside[0] & inside[1])
    if not len(candidates):
        return None
    candidates = candidates[
        np.argsort(
            (np.clip(x[candidates], *problem.window) != x[candidates]).any(axis=1), kind="stable"
        )
    ][:64]
    x, y = x[candidates], y[candidates]
    at_x, at_y = enclose(problem.function, x, x), enclose(problem.function, y, y)
    terms = np.maximum((at_x.lower - at_y.upper) * (x - y), (at_x.upper - at_y.lower) * (x - y))
    certain = (terms.sum(axis=1) < -1e-9 * np.abs(terms).sum(axis=1)) & at_x.defined & at_y.defined
    first = int(np.argmax(certain))
    return (
        Witness(x[first], y[first], float(products[candidates[first]])) if certain.any() else None
    )


def _gradient(problem: Problem, survey: _Sample, continuous: bool) -> Finding:
    """F is a gradient on a convex set exactly if its Jacobian is symmetric there."""
    slopes = survey.slopes
    if not len(slopes):
        return Finding(None, False)
    asymmetry = np.abs(slopes - slopes.mT).max(axis=(1, 2))
    is_asymmetric = asymmetry > 1e-9 * np.abs(problem.jacobian(survey.points)).max(axis=(1, 2))
    # On a kink the one-sided derivatives need not belong together, so a few points prove nothing.
    if is_asymmetric.mean() > 0.05 * problem.function.has_kinks:
        return Finding(False, True)
    return Finding(True, continuous and (slopes.shape[1] == 1 or is_symmetric(problem)))


def _promises(
    problem: Problem, monotone: Finding, strong: Finding, gradient: Finding, continuous: bool
) -> list[str]:
    if problem.set.kind == "moving":
        return ["S moves with x, and the theorems need one fixed set, so they promise nothing."]
    if not continuous:
        return [
            "F may have a pole or be undefined somewhere on S. The theorems need a continuous F, "
            "so they promise nothing."
        ]
    if not problem.set.hull[1].shape[1]:
        return ["S is a single point, so that point is the one solution."]
    sentences = []
    if strong.holds and strong.proved:
        sentences.append("F is continuous and strongly monotone, so there is exactly one solution.")
    elif problem.set.is_bounded:
        sentences.append("S is compact and F is continuous, so a solution exists.")
    else:
        sentences.append(
            "S is unbounded and F is not proved strongly monotone, so no solution is promised."
        )
    if strong.holds and not strong.proved:
        sentences.append(
            "If F is strongly monotone, as the sample suggests, there is exactly one solution."
        )
    elif monotone.holds and not strong.holds:
        opening = "F is monotone, so" if monotone.proved else "If F is monotone, as sampled,"
        sentences.append(f"{opening} the solutions form a convex set: none, one or a continuum.")
    elif monotone.holds is False:
        verb = "is not" if monotone.proved else "does not seem"
        sentences.append(f"F {verb} monotone, so there may be several separate solutions.")
    if gradient.holds:
        opening = "F is the gradient of some f, so" if gradient.proved else "If F is a gradient ∇f,"
        role = "minimisers" if monotone.holds and monotone.proved else "stationary points"
        sentences.append(f"{opening} the solutions are the {role} of f on S.")
    return sentences
