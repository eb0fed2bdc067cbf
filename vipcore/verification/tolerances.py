"""The tolerances that decide a verdict, each with its reason.

A coordinate's *size* is |x| + min(1, width of the window), so that it is not 0 at the origin. Its
*local unit* is the window's width, but no more than ten times |x| + 1.
"""

import numpy as np

from vipcore.arrays import Array
from vipcore.numerics.inequality import Inequality

# Is the point a solution?

ACCURACY = 1e-13
"""A coordinate may be off by this share of its size. Floats have sixteen digits, and the last
three are left to rounding in F and in Newton's method."""

SECANT_SPAN = 1000
"""Slopes are also measured over this many times that error. Beside a pole such a secant is far
flatter than the tangent, so a pole does not pass for a steep root."""

LARGE_RESIDUAL = 1e-6
"""A larger natural residual passes only if the linearised equations have a solution. Far from the
origin, the error allowed in x could otherwise reconcile x - y = 0 with x - y = 1."""

SINGULAR = 1e-9
"""Newton's matrix, with rows of size 1, counts as singular if a singular value is below this.
Rounding then leaves x uncertain from its seventh digit on."""

ILL_CONDITIONED = 1e-5
"""Below this singular value, a point that passes must also withstand Newton's method with many
digits. A double root is found to eight digits only, and has a singular value of about 1e-7."""

MOST_DECADES = 400
"""That method uses three more digits for each power of ten between 1 and the smallest or largest
term of F. Beyond this many powers, as for tanh(1000) - 1, the point is refused."""

MOST_TURN = 1e-3
"""The error in x may turn a constraint's normal by this angle at most. Beside the tip of a cone
the curvature has no bound, and any F would pass."""

# What else is tried for a point that fails?

FINAL_STEP = 1e-9
"""Newton's method has converged after a step of this relative length: its square is below
rounding."""

NEARLY_CONVERGED = 1e-2
"""After a last step this short, in local units, more digits may make the method converge."""

NEAR = 1e-4
"""A round number, or an edge of F's domain, is tried within this many local units. Floating point
finds a fourfold root to four digits."""

# Are two solutions the same?

SAME_POINT = 10 * ACCURACY
"""Solutions closer than this share of their size are one: each may be off by ACCURACY."""

DISTINCT_POINTS = 1e-4
"""Solutions further apart than this share are two. Closer ones are judged by a point between. No
polished root is so inaccurate, and that test takes time."""

BETWEEN = 0.381966
"""That point is this share of the way along. At ½ there often lies a third root."""

# Does a solution lie on a continuum?

PROBE_DISTANCES = np.array([1e-3, 3e-5])
"""There must be other solutions at about both of these distances, in local units. A close pair of
roots has a neighbour at one distance only."""

SMALLEST_GAP = 2e-4
"""Two continua are taken for one if the gap between them is below this share of the window.
Each further factor of five would cost another round of Newton runs."""

ACTIVE = 1e-9
"""A constraint within this many local units of a solution counts as active there. That is well
above ACCURACY."""

SLOPE_NOISE = 1e-10
"""A multiplier or an eigenvalue counts as 0 if moving x by this many local units could make it
so. That is well above ACCURACY, since a false 0 costs only a further test."""


def sizes(problem: Inequality, points: Array) -> Array:
    """The size of each coordinate of the points."""
    return np.abs(points) + np.minimum(1.0, problem.widths)


def allowed_errors(problem: Inequality, points: Array) -> Array:
    """How far each coordinate of the points may be from that of a true solution."""
    return ACCURACY * sizes(problem, points)


def local_units(problem: Inequality, points: Array) -> Array:
    """The local unit of each coordinate. Far outside the window it grows with x."""
    size = np.abs(points)
    return np.maximum(np.minimum(problem.widths, 10 * (size + 1)), 1e-4 * size)
