"""However long or deep a formula is, it is read or refused, and never overflows the stack."""

import pytest

from vipcore import InputError, Problem, limits, typeset

WRAPPERS = [
    "({})",
    "-{}",
    "2^-{}",
    "sin {}",
    "sin({})",
    "1 + 2*(-{})^2",
    "|1 + {}|",
    "({})^+",
    r"[{}]^\top",
    "‖{} + 1‖",
    "sum({} for i = 1..1)",
    r"\sum_{{i=1}}^1 {}",
    r"\frac{{1}}{{1 + {}}}",
    "g({})",
    "max(0, 2 {})",
    "([{}; 1])_1",
]


def is_read(F, constraints=(), **keys):
    try:
        problem = Problem(F, constraints, **keys)
    except InputError:
        return False
    problem.jacobian(problem.start[None])
    typeset.whole(problem)
    typeset.written_out(problem)
    return True


def from_a_deep_stack(frames, work):
    """The app calls the reader from below some 100 frames of its own, and pytest from 50."""
    return from_a_deep_stack(frames - 1, work) if frames else work()


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_nesting_on_both_sides_of_the_limit(wrapper):
    found = []
    for depth in (1, 25, 35, 44, limits.NESTING - 1, 89, 3 * limits.NESTING - 2, 1200):
        formula = "x"
        for _ in range(depth):
            formula = wrapper.format(formula)
        found.append(from_a_deep_stack(150, lambda F=formula: is_read(F, define="g(z) = z + 1")))
    assert found[0]
    assert not found[-1]


@pytest.mark.parametrize("sign", [" + ", " - ", "*", " ", "/", " .* "])
def test_a_long_line(sign):
    assert is_read(sign.join(["sin(x)"] * 1200))


@pytest.mark.parametrize("step", ["sin({})", "{} + 1", "max({}, 0)"])
def test_a_long_chain_of_definitions(step):
    chain = ["a0 = x", *(f"a{k + 1} = {step.format(f'a{k}')}" for k in range(1100))]
    assert is_read("a1100", define=chain)
    assert is_read("x", "a1100 <= 2000", define=chain) or step != "{} + 1"
