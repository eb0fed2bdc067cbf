"""Every solver is registered once, and each of its frames knows the run's point."""

from dataclasses import dataclass

import numpy as np
import pytest

import vipcore
from vipcore.solvers import SOLVERS, Projection
from vipview.scenes import scene_of
from vipview.scenes.methods import METHODS, Method, method_of

LCP = vipcore.Problem(["2x + y - 1", "x + 2y + 1"], ["0 <= x <= 2", "0 <= y <= 2"], start=[1, 1])


def test_every_solver_is_registered():
    assert set(METHODS) == set(SOLVERS.values())


@pytest.mark.parametrize("solver", SOLVERS)
def test_frames_follow_the_run_to_its_solution(solver):
    result = vipcore.solve(LCP, solver)
    points = np.array([frame.x for frame in scene_of(result).frames])
    visited = np.array([LCP.start, *(each.x for each in [*result.steps, *result.solutions])])
    assert (points[:, None] == visited).all(axis=2).any(axis=1).all()
    assert np.linalg.norm(points - [0.5, 0], axis=1).min() < 1e-2


def test_a_subclass_keeps_the_scene_only_with_the_steps():
    @dataclass(frozen=True)
    class Renamed(Projection):
        name = "mine"

    @dataclass(frozen=True)
    class Rewritten(Projection):
        def steps(self, run):
            yield run.start

    assert method_of(vipcore.solve(LCP, Renamed())) is METHODS[Projection]
    assert method_of(vipcore.solve(LCP, Rewritten())) == Method()
