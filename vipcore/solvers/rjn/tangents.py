"""The polyhedron that stands in for a curved S, when S is linearised as well as F.

Chapter 6 of Majig (2009) proposes this and does not build it, so the details are ours.
"""

from dataclasses import replace

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.sets.convex import ConvexSet
from vipcore.sets.polyhedron import Polyhedron

_ROOM = 1.5  # a box that has to grow reaches this many times as far as the polyhedron is


def tangent_polyhedron(region: ConvexSet, x: Array) -> Polyhedron:
    """S with each g(y) ≤ 0 replaced by g(x) + ∇g(x)·(y − x) ≤ 0. As g is convex, it contains S."""
    normals, values = region.curved_normals(x[None])[0], region.curved_values(x[None])[0]
    lengths = row_norm(normals)
    ends = (normals @ x - values) / lengths
    binds = np.isfinite(ends)  # where g is least, it has no tangent plane that cuts
    rows = normals[binds] / lengths[binds, None]
    return replace(region.outer, A=np.vstack([region.A, rows]), b=np.append(region.b, ends[binds]))


def curvature(region: ConvexSet, x: Array, F: Array) -> Array:
    """Σ λᵢ ∇²gᵢ(x), which the tangents leave out. Without it convergence is linear at best.

    The multipliers are those of projecting x − F(x) onto the polyhedron. At a solution they are
    its own, and nearby they err in proportion to the distance, which keeps Newton's rate.
    """
    multipliers = region.nearest_linearised(x[None], (x - F)[None])[1]
    return np.nan_to_num(region.curvature(x[None], multipliers)[0])


def least_radius(polyhedron: Polyhedron, x: Array) -> float:
    """The radius that a box around x needs, to hold a part of the polyhedron when x is outside."""
    return _ROOM * float(np.nan_to_num(np.abs(polyhedron.project(x[None]) - x)).max())
