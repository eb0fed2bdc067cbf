import numpy as np
import pytest

import vipcore
from vipview.scenes import scene_of
from vipview.views import bars, points_of


def arrived(drawing, state):
    return next(x for x in drawing.at(state).shapes if x.style == "arrived").opacity[0].tolist()


def test_on_a_box_the_bars_are_f_itself():
    problem = vipcore.load("kojshin")
    points = np.random.default_rng(0).random((5, 4))
    assert bars.balance(problem, points)[0] == pytest.approx(problem.evaluate(points))


def test_an_equality_takes_its_multiplier_off():
    # The two used routes cost 3, and the unused one 5.
    problem = vipcore.Problem("x + 1; y + 2; z + 5", "x, y, z >= 0; x + y + z = 3")
    forces, residuals = bars.balance(problem, np.array([[2.0, 1, 0]]))
    assert forces[0] == pytest.approx([0, 0, 2]) and residuals[0] == pytest.approx([0, 0, 0])


@pytest.mark.parametrize("name", ["nash_star", "disk", "harker", "billups", "powell_mcp"])
def test_every_variable_has_arrived_at_a_solution_and_not_before(name):
    scene = scene_of(vipcore.solve(vipcore.load(name), "multistart"))
    points = points_of(scene)
    points[0], points[1] = scene.problem.start + 0.01, np.nan
    with np.errstate(all="ignore"):
        drawing = bars.draw(scene, points)
    assert all(arrived(drawing, len(scene.frames))) and not all(arrived(drawing, 0))


def test_a_population_is_a_spread():
    result = vipcore.solve(vipcore.load("kojshin"), "hea", max_evaluations=300)
    scene = scene_of(result)
    spread = next(x for x in bars.draw(scene, points_of(scene)).shapes if x.style == "spread")
    assert (np.ptp(spread.points[0, :, :, 0], axis=1) > 0.05).all()
