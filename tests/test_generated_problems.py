"""A seeded sample of benchmarks/generators, whose answers owe nothing to vipcore."""

from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.generators import FAMILIES
from benchmarks.generators.enumerated import complementarity
from benchmarks.solution_sets import marked

EACH = 12
STRIDE = 15  # fixed, so that a new family leaves the samples of the others as they are


@pytest.mark.parametrize("family", FAMILIES)
def test_auto_lists_the_whole_set_and_nothing_else(family):
    numbers = [list(FAMILIES).index(family) + STRIDE * k for k in range(EACH)]
    rows = [marked(number, "auto", family) for number in numbers]
    assert {row["number"]: row["faults"] for row in rows if row["faults"]} == {}
    assert all(row["proved"] for row in rows if row["affine"])


def test_an_ill_conditioned_root_is_listed_once():
    # Its two roots 1e-5 apart come out of the polish scattered by 4e-10.
    assert marked(1_007_842, "auto", "close pairs")["faults"] == []


@pytest.mark.parametrize("number", [1_001_032, 1_001_377])
def test_a_round_root_does_not_take_the_place_of_its_close_neighbour(number):
    # They have roots at 0.1 and 0.10001, and at 0.9 and 0.9001.
    row = marked(number, "auto", "close pairs")
    assert row["proved"] and row["faults"] == []


@pytest.mark.parametrize("number", [1_005_045, 1_005_477])
def test_a_direction_that_is_flat_but_for_rounding_holds_no_further_solution(number):
    assert marked(number, "auto", "ill-conditioned")["faults"] == []


def test_simple_roots_that_are_tiny_for_their_window_are_no_continuum():
    assert marked(1_002_146, "auto", "scales")["faults"] == []


def listed(x, continuum=None, proved=False):
    along = None if continuum is None else np.array(continuum, dtype=float)
    return SimpleNamespace(x=np.array(x, dtype=float), continuum=along, proved=proved)


def test_the_marking_sees_each_kind_of_fault():
    # F = (1 - x - y, 1 - x - y) on x, y >= 0 is solved at 0 and all along x + y = 1.
    case = complementarity(-np.ones((2, 2), int), np.ones(2, int), np.zeros((0, 2), int))
    origin, segment = listed([0, 0]), listed([0.5, 0.5], [[0, 1], [1, 0]])
    assert case.faults([origin, segment], True) == set()
    assert case.faults([origin], False) == {"miss"}
    assert case.faults([origin], True) == {"miss", "false proof"}
    assert case.faults([origin, listed([0, 1])], False) == {"miss"}
    assert case.faults([origin, segment, listed([0, 1])], False) == {"duplicate"}
    assert case.faults([origin, segment, listed([0, 0.9])], False) == {"false solution"}
    assert case.faults([origin, listed([0, 1], [[0, 2]])], False) == {"false solution", "miss"}
    assert case.faults([listed([0, 0], [[0, 0]]), segment], False) == {"false continuum", "miss"}
