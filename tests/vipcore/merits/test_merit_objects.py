from dataclasses import dataclass

import numpy as np
import pytest

import vipcore
import vipview
from vipcore import InputError, Merit, solve
from vipcore.merits import DGap, NaturalResidual


@dataclass(frozen=True)
class ShortStep(Merit):
    t: float = vipcore.option(1.0, "t", "Length of the projected step.", 1e-6, 1e6)

    def value(self, x, F):
        return ((x - self.set.project(x - self.t * F)) ** 2).sum(axis=1)


def path_of(result):
    return [step.x.tolist() for step in result.steps]


def test_an_object_runs_as_its_name_and_options_do(example):
    by_name = solve(example("waves"), "rjn", "d-gap", a=0.5)
    assert path_of(solve(example("waves"), "rjn", DGap(a=0.5))) == path_of(by_name)
    assert by_name.merit == DGap(a=0.5) != DGap()


def test_keywords_change_an_object_and_the_file_does_not(example):
    problem = example("waves").changed(run={"solver": "rjn", "a": 0.1, "b": 7})
    assert solve(problem, merit=DGap(a=0.5), b=2).merit == DGap(a=0.5, b=2)
    assert solve(problem, merit=DGap).merit == DGap()
    assert solve(problem, merit="d-gap").merit == DGap(a=0.1, b=7)


def test_the_gradient_by_differences_is_that_of_the_closed_form(example):
    problem, x = example("disk"), np.random.default_rng(0).uniform(-2, 2, (30, 2))
    ours, exact = (
        m.on(problem).value_and_gradient(x) for m in (ShortStep(), NaturalResidual(power=2))
    )
    np.testing.assert_allclose(ours[1], exact[1], atol=1e-4)


@pytest.mark.parametrize("solver", ["rjn", "hea", "newton", "auto"])
def test_a_class_of_ones_own_is_solved_with_and_drawn(example, solver):
    result = solve(example("disk"), solver, ShortStep, t=0.5)
    assert result.status == "solved" and result.as_json()["merit"] == "shortstep"
    assert vipview.figure(result).data
    with pytest.raises(InputError, match="your merit function"):
        vipview.link(result)


def test_its_options_can_be_swept(example):
    swept = vipcore.sweep(
        example("disk"), {"t": [0.1, 1]}, seeds=1, solver="rjn", merit=ShortStep()
    )
    assert swept.success_rate.tolist() == [1, 1] and swept.replay(0, 0).merit.t == 0.1


def test_no_class_borrows_the_lipschitz_constant_of_one_of_ours(example):
    class Steeper(NaturalResidual):
        pass

    class Natural(ShortStep):
        pass

    with pytest.raises(InputError, match="Lipschitz"):
        solve(example("p1"), "lbb", Steeper)
    with pytest.raises(InputError, match="'natural' is taken"):
        solve(example("p1"), "lbb", Natural)


@pytest.mark.parametrize("merit", [lambda x: x, Merit])
def test_what_is_no_merit_function_is_explained(example, merit):
    with pytest.raises(InputError, match="must be a subclass"):
        solve(example("disk"), merit=merit)


@pytest.mark.parametrize("wrong", [lambda F: F**2, lambda F: (F**2).sum(), lambda F: F.sum(axis=0)])
def test_a_value_of_the_wrong_shape_is_explained(example, wrong):
    class Wrong(Merit):
        def value(self, x, F):
            return wrong(F)

    with pytest.raises(InputError, match="one number for each row"):
        solve(example("disk"), "rjn", Wrong)
