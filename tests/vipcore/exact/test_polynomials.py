from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore.exact import polynomials

X = sympy.Symbol("x")
POLYNOMIALS = st.lists(st.integers(-9, 9), min_size=2, max_size=7).filter(lambda p: p[-1])


def as_sympy(p):
    return sympy.Poly(p[::-1], X)


@settings(max_examples=60)
@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS)
def test_common_factors_and_quotients_agree_with_sympy(p, q, shared):
    p, q = polynomials.product(p, shared), polynomials.product(q, shared)
    factor = polynomials.common_factor(p, q)
    assert as_sympy(factor).monic() == sympy.gcd(as_sympy(p), as_sympy(q)).monic()
    assert as_sympy(polynomials.quotient(p, factor)) * as_sympy(factor) == as_sympy(p)


@settings(max_examples=60)
@given(POLYNOMIALS, st.fractions(-3, 3, max_denominator=4))
def test_sturm_counts_the_roots_that_sympy_counts(p, cut):
    p = polynomials.quotient(p, polynomials.common_factor(p, polynomials.derivative(p)))
    sturm, bound = polynomials.remainders(p, polynomials.derivative(p)), polynomials.root_bound(p)
    below, at, above = (polynomials.sign_changes(sturm, x) for x in (-bound, cut, bound))
    assert below - above == as_sympy(p).count_roots()
    assert below - at == as_sympy(p).count_roots(sup=sympy.Rational(cut))


def test_a_root_is_refined_to_the_nearest_float():
    assert float(polynomials.refined([-2, 0, 1], Fraction(0), Fraction(7, 3))) == 2**0.5
    assert float(polynomials.refined([-1, 10**40], Fraction(-1), Fraction(1))) == 1e-40
    assert polynomials.refined([0, 1, 1], Fraction(-1, 3), Fraction(1)) == 0


def test_too_high_a_degree_is_given_up():
    with pytest.raises(polynomials.TooLarge):
        polynomials.product([1] * 150, [1] * 150)
