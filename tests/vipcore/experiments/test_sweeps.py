import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client

import vipcore
from vipcore.experiments.sweeps import fill, plan, suggested_values
from vipcore.experiments.workers import completed
from vipcore.merits import MERITS
from vipcore.solvers import SOLVERS

GRID = {"rho_h": [0.02, 0.3], "population": [4, 6]}
BRIEF = {"solver": "hea", "max_evaluations": 300}


def test_every_entry_is_the_run_that_solve_makes_with_any_count_of_workers(example):
    problem = example("p3")
    alone, pooled = (vipcore.sweep(problem, GRID, seeds=[3, 4], workers=k, **BRIEF) for k in (1, 2))
    assert alone.solutions.shape == (2, 2, 2)
    assert np.array_equal(alone.solutions, pooled.solutions)
    assert np.array_equal(alone.evaluations, pooled.evaluations)
    direct = vipcore.solve(problem, rho_h=0.3, population=4, seed=4, **BRIEF)
    assert pooled.evaluations[1, 0, 1] == direct.evaluations == pooled.replay(1, 0, 1).evaluations
    assert pooled.solutions[1, 0, 1] == len(direct.solutions)


def without_seconds(found):
    return [row | {"seconds": 0} for row in found.rows()]


def test_the_table_has_a_row_for_each_run(example):
    found = vipcore.sweep(example("p3"), GRID, seeds=[3, 4], workers=1, **BRIEF)
    direct = vipcore.solve(example("p3"), rho_h=0.3, population=4, seed=4, **BRIEF)
    assert len(found.rows()) == 8
    assert without_seconds(found)[5] == {
        "rho_h": 0.3,
        "population": 4,
        "seed": 4,
        "status": direct.status,
        "stop": direct.outcome.stop.name.lower(),
        "solutions": len(direct.solutions),
        "evaluations": direct.evaluations,
        "steps": len(direct.steps) - 1,
        "residual": pytest.approx(0, abs=1e-9),
        "seconds": 0,
    }


def test_any_executor_gives_the_same_runs_and_stays_open(example):
    problem = example("p3")
    alone = without_seconds(vipcore.sweep(problem, GRID, seeds=2, workers=1, **BRIEF))
    local = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    # The scheduler serves a few pages even without its dashboard.
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with ThreadPoolExecutor(3) as threads, Client(**local) as client:
        for executor in (threads, client.get_executor()):
            found = vipcore.sweep(problem, GRID, seeds=2, executor=executor, **BRIEF)
            assert without_seconds(found) == alone
            assert executor.submit(abs, -1).result() == 1
        with pytest.raises(vipcore.InputError, match=r"client\.get_executor"):
            vipcore.sweep(problem, GRID, executor=client)


def test_the_success_rate_follows_the_theory_of_the_extragradient_step(example):
    options = {"step": [0.7, 1.2]}  # it converges for τ < 1/L, and L = 1
    found = vipcore.sweep(
        example("rotation"), options, seeds=1, workers=1, solver="extragradient", max_iterations=200
    )
    assert found.success_rate.tolist() == [1, 0]


def test_values_that_the_solver_refuses_leave_a_blank_with_the_reason(example):
    options = {"delta_min": [0.5, 5]}
    found = vipcore.sweep(example("p1"), options, seeds=1, workers=1, solver="rjn", delta_max=1)
    assert np.isnan(found.success_rate).tolist() == [False, True]
    assert "larger than delta_max" in found.refused[(1,)]


@pytest.mark.parametrize(
    ("options", "keywords", "words"),
    [
        ({}, {}, "one or two"),
        ({"rho": [1]}, {}, "no option 'rho'"),
        ({"rho_h": 0.3}, {}, "list of values"),
        ({"rho_h": []}, {}, "from 1 to"),
        ({"rho_h": [-1]}, {}, "outside its range"),
        ({"rho_h": [1]}, {"seeds": 0}, "seeds"),
        ({"rho_h": [1]}, {"seeds": 10**9}, "seeds"),
        ({"rho_h": [1]}, {"seed": 1}, "seeds=5"),
        ({"rho_h": [1]}, {"workers": 0}, "workers"),
        ({"rho_h": range(1, 999), "rho_t": range(1, 999)}, {}, "the most is"),
    ],
)
def test_bad_input_is_named(example, options, keywords, words):
    with pytest.raises(vipcore.InputError, match=words):
        vipcore.sweep(example("p1"), options, solver="hea", **keywords)


def test_a_stopped_sweep_keeps_its_runs_and_goes_on_to_the_same_numbers(example):
    whole, parted = (plan(example("p3"), {"rho_h": [0.02, 0.3]}, 2, BRIEF) for _ in range(2))
    list(fill(whole, 1))
    first = list(fill(parted, 1, lambda: np.isfinite(parted.solutions).sum() == 2))
    assert first == [(0, 0), (1, 0)]
    assert list(fill(parted, 1)) == [(0, 1), (1, 1)]
    assert np.array_equal(parted.evaluations, whole.evaluations)


def test_stopping_one_caller_frees_the_workers_and_spares_another(example, tmp_path):
    def hold(path, should_stop):
        path.touch()
        while not should_stop():
            time.sleep(0.01)

    other = plan(example("p3"), {"rho_h": [0.02, 0.3]}, 1, BRIEF)
    thread, stop = threading.Thread(target=lambda: list(fill(other))), threading.Event()

    def should_stop():
        if any(tmp_path.iterdir()) and not thread.ident:
            thread.start()
            threading.Timer(0.3, stop.set).start()
        return stop.is_set()

    assert not list(completed(hold, [tmp_path / str(i) for i in range(50)], None, should_stop))
    thread.join(120)
    assert not other.remaining()


@pytest.mark.skipif(not hasattr(os, "nice"), reason="This system has no priorities to ask for.")
def test_workers_give_way_to_the_server():
    ((_, niceness),) = completed(lambda *_: os.nice(0), [None])
    assert niceness == min(os.nice(0) + 10, 19)


def test_a_worker_that_dies_is_reported_and_replaced():
    with pytest.raises(vipcore.InputError, match="worker process ended"):
        list(completed(lambda *_: os._exit(1), [None]))
    assert list(completed(lambda task, _: task + 1, [1])) == [(1, 2)]


@pytest.mark.parametrize("owner", [*SOLVERS.values(), *MERITS.values()])
def test_suggested_values_are_several_and_allowed(owner):
    for name, option in owner().own_options().items():
        if option.kind not in ("matrix", "text"):
            values = suggested_values(option, option.default)
            assert len(values) >= 2, name
            assert [option.read(value, name) for value in values] == values
