"""Matrices as LaTeX, pandas and Octave write them: read rightly, or refused with the cause."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from vipcore import InputError
from vipcore.builders import from_bimatrix, from_matrices, from_payoff_pairs, from_zero_sum
from vipcore.builders.matrices import read_matrix

MATRIX = [[Fraction(3, 2), -2], [0, Fraction(1, 4)]]
MADE = "# Created by Octave 8.4.0, Mon Jan 05 10:00:00 2026 UTC <a@b>\n"
SPARSE = "# name: M\n# type: sparse matrix\n# nnz: 3\n# rows: 2\n# columns: 2\n"
SPARSE += "1 1 1.5\n1 2 -2\n2 2 0.25\n\n\n"
VECTOR = "# name: q\n# type: matrix\n# rows: 2\n# columns: 1\n -1\n 3\n\n\n"


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{pmatrix} \frac{3}{2} & -2 \\ 0 & \frac14 \end{pmatrix}",
        r"$$M = \begin{bmatrix*}[r] \dfrac{3}{2} & - \frac{4}{2} \\[2pt]"
        r" 0 & \tfrac{1}{4} \end{bmatrix*}.$$",
        r"\[ \left[ \begin{array}{cc} \frac{3}{2} & -2 \\ 0 & \frac{1}{4} \\"
        r" \end{array} \right] \]",
        r"\begin{tabular}{l|cc} & L & R \\ \hline U & $\frac{3}{2}$ & $-2$ \\"
        r" D & 0 & .25 \end{tabular}",
        "1.5 -2\n0 ¼",
        "15e-001 -2\n0e-112 0.25",
        "0,1\n1.5,-2.0\n0.0,0.25\n",
        "Costs\n0, 1\n1.5, -2.0\n0.0, 0.25",
        MADE + SPARSE,
        (MADE + VECTOR + SPARSE).replace("\n", "\r\n").encode(),
        MADE + VECTOR + "# name: M\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 -2\n 0 0.25\n",
        "# name: M\n# type: float matrix\n# ndims: 2\n 2 2\n 1.5\n 0\n -2\n 0.25\n",
    ],
)
def test_a_matrix_in_a_dialect(text):
    assert read_matrix(text, "M") == MATRIX


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("6.6e-112 1e+100", [[Fraction(66, 10**113), 10**100]]),
        (r"\begin{pmatrix} \frac{1}{2} \\ 3 \end{pmatrix}", [[Fraction(1, 2)], [3]]),
        ("# name: D\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n3\n4\n", [[3, 0], [0, 4]]),
        ("# name: b\n# type: scalar\n7\n", [[7]]),
        ("0,1\n1,0\n", [[0, 1], [1, 0]]),
        ("0 1\n2 3\n4 5\n", [[0, 1], [2, 3], [4, 5]]),
        ("0\n1.5\n", [[0], [1.5]]),
    ],
)
def test_other_shapes_and_sizes(text, expected):
    assert read_matrix(text, "M") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\begin{pmatrix} a & 1 \\ b & 2 \end{pmatrix}", "'a' is not a number"),
        (r"\sqrt{2} & 1 \\ \sqrt{3} & 2", "sqrt.2.' is not a number"),
        (r"\begin{pmatrix} 1\frac{1}{2} & 1 \\ 1 & 2 \end{pmatrix}", r"'1\+1/2' is not"),
        (r"\frac{1}{2} \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}", "beside the matrix"),
        (r"M = -\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}", "beside the matrix"),
        (r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}^T", "beside the matrix"),
        ("[a 1; b 2]", "'a' is not a number"),
        ("sqrt(2),1\npi/4,2", "'sqrt.2.' is not a number"),
        ("10² 1\n1 1", r"'10\^2' is not a number"),
        ("1½ 1\n1 1", r"'1\+1/2' is not a number"),
        ("1e999 1", "outside the range"),
        ("1/0 1", "divides by zero"),
        ("0,1,2\n3,0,1\n0,2,1\n", "line 1: 0,1,2 may be"),
        ("0,1\n3,0\n0,2\n", "line 1: 0,1 may be the numbers of the columns"),
        (SPARSE.replace("2 2 0.25\n", ""), "have 3 entries, but has 2"),
        (SPARSE.replace("sparse", "sparse complex"), "sparse complex matrix"),
        ("# name: M\n# type: double_range\n# base, limit, increment\n1 3 1\n", "double_range"),
        ("# name: s\n# type: scalar struct\n# length: 1\n" + SPARSE, "struct"),
        (VECTOR + VECTOR.replace("q", "b"), "no array called M. It holds q, b"),
        ("   1.0e+03 *\n\n   1.5000   -2.0000\n        0    0.2500", "1.0e|'\\*'"),
        ("   (1,1)      1.5\n   (2,2)      2", "line 1"),
    ],
)
def test_what_cannot_be_read_is_not_dropped(text, cause):
    with pytest.raises(InputError, match=cause):
        read_matrix(text, "M")


@pytest.mark.parametrize("options", [{}, {"index": False}, {"index": False, "sep": "\t"}])
@pytest.mark.parametrize("seed", range(5))
def test_data_frames_with_unnamed_columns(options, seed):
    rng = np.random.default_rng(seed)
    M, A = rng.integers(0, 3, (2, 2)), rng.integers(0, 3, (3, 2))
    q, b = rng.integers(0, 3, 2) / 2, rng.integers(0, 3, 3) * 1.0
    spec = from_matrices(*(pd.DataFrame(array).to_csv(**options) for array in (M, q, A, b)))
    for name, array in zip("MqAb", (M, q, A, b), strict=True):
        assert np.array_equal(spec.parameters[name], array)
    game = from_zero_sum(pd.DataFrame(A * 1.0).to_csv(**options))
    assert np.array_equal(game.parameters["A"], A)


def test_a_first_row_of_0_and_1_is_data_if_the_other_sizes_say_so():
    spec = from_matrices("0,1\n1,0\n", "0\n1.5\n", "0,1\n1,0\n1,1\n", "1\n2\n3\n")
    assert (spec.parameters["q"], len(spec.parameters["A"])) == ((0, 1.5), 3)
    assert len(from_bimatrix("0,1\n1,0\n1,1\n", "1,2\n3,4\n5,6\n").parameters["A"]) == 3


def test_one_octave_file_serves_several_fields():
    spec = from_matrices(SPARSE + VECTOR, SPARSE + VECTOR)
    assert spec.parameters == {"M": ((1.5, -2), (0, 0.25)), "q": (-1, 3)}


def test_pairs_of_latex_fractions():
    spec = from_payoff_pairs(
        r"\begin{pmatrix} (\frac{1}{2}, 1) & (0, 2) \\ (3, 4) & (5, 6) \end{pmatrix}"
    )
    assert spec.parameters["A"] == ((0.5, 0), (3, 5))
