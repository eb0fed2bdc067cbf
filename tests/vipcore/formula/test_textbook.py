"""Problems as textbooks and students write them, against the same problems written with NumPy."""
# ruff: noqa: E501

from math import erf

import numpy as np
import pytest
from numpy import abs, exp, log, sqrt
from numpy.linalg import norm

from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.model import Model
from vipcore.spec import Spec

M, A = np.array([[2, 1], [-1, 3]]), np.array([[1, 2], [3, -1], [0, 1]])
q, c, b, w = np.array([-5, 6]), np.array([1, -2]), np.array([4, 5, 6]), np.array([3, 1, 2])
GIVEN = {"M": M, "A": A, "q": q, "c": c, "b": b, "w": w}
GIVEN |= {"n": 3, "m": 2, "a": 10, "r": 2, "h": 0.25, "lambda": 0.5, "alpha": 0.3}
CASES = []


def case(F, constraints, given, variables, values, bounds=lambda x: [], **keys):
    """`bounds` gives each g of g <= 0, and |g| for an equation, in any order."""
    keys["parameters"] = {name: GIVEN[name] for name in given.split()} | keys.get("parameters", {})
    keys["variables"] = keys.pop("listed", ())
    spec = Spec(F, constraints, **keys)
    CASES.append(pytest.param(spec, variables.split(), values, bounds, id=f"{F} | {constraints}"))


def r(*parts):
    return np.concatenate([np.ravel(part) for part in parts])


def plus(z):
    return np.maximum(z, 0)


X2, X3, Q3 = "x1 x2", "x1 x2 x3", "q1 q2 q3"
# fmt: off
# Vectors and matrices
case("x - c", "||x - c||^2 <= 4", "c", X2, lambda x: x - c, lambda x: norm(x - c)**2 - 4)
case("||x - c||^2 x", "", "c", X2, lambda x: norm(x - c)**2 * x)
case("(||x - c||^2 - 1)(x - c)", "", "c", X2, lambda x: (norm(x - c)**2 - 1) * (x - c))
case("x1 - 1\nx2", "‖x − c‖² ≤ r²", "c r", X2, lambda x: x - [1, 0], lambda x: norm(x - c)**2 - 4)
case("(x - c)/||x - c||", "x >= 0", "c", X2, lambda x: (x - c) / norm(x - c), lambda x: -x)
case("F(x) = Mx + q", "x ≥ 0", "M q", X2, lambda x: M @ x + q, lambda x: -x)
case("F(x) := M*x + q", "Ax ≤ b, x ≥ 0", "M q A b", X2, lambda x: M @ x + q, lambda x: r(A @ x - b, -x))
case(r"F(\mathbf{x}) = \mathbf{M}\mathbf{x} + \mathbf{q}", r"\mathbf{x} \in \mathbb{R}^2_+", "M q", X2, lambda x: M @ x + q, lambda x: -x)
case(r"A^\top (Ax - b) + \lambda x", r"\|x\|_1 \le 1", "A b lambda", X2, lambda x: A.T @ (A @ x - b) + x / 2, lambda x: sum(abs(x)) - 1)
case("Aᵀ(Ax − b)", "‖x‖_∞ ≤ 1", "A b", X2, lambda x: A.T @ (A @ x - b), lambda x: max(abs(x)) - 1)
case("A.T @ (A @ x - b)", "np.sum(x) == 1", "A b", X2, lambda x: A.T @ (A @ x - b), lambda x: abs(sum(x) - 1))
case("A'*(A*x - b)", "norm(x, inf) <= 2", "A b", X2, lambda x: A.T @ (A @ x - b), lambda x: max(abs(x)) - 2)
case("A^TAx - A^Tb", "", "A b", X2, lambda x: A.T @ (A @ x - b))
case("(M + M^T)x/2 + q", "x^T x <= 1", "M q", X2, lambda x: (M + M.T) @ x / 2 + q, lambda x: x @ x - 1)
case(r"\frac{1}{2}(M + M^T)x + q", r"\frac12 x^\top M x + c^\top x \leq 3", "M q c", X2, lambda x: (M + M.T) @ x / 2 + q, lambda x: x @ M @ x / 2 + c @ x - 3)
case("(M + λI)x + q", "", "M q lambda", X2, lambda x: M @ x + x / 2 + q)
case("(I - M) x - q", "x >= 0", "M q", X2, lambda x: x - M @ x - q, lambda x: -x)
case("M x + q", "1^T x = 1, x >= 0", "M q", X2, lambda x: M @ x + q, lambda x: r(abs(sum(x) - 1), -x))
case("M x + q", r"\mathbf{1}^\top x \le 1", "M q", X2, lambda x: M @ x + q, lambda x: sum(x) - 1)
case("M x + q", "e^T x = 1", "M q", X2, lambda x: M @ x + q, lambda x: abs(sum(x) - 1))
case("M x + q", "⟨c, x⟩ ≤ 1; -1 ≤ x ≤ 1", "M q c", X2, lambda x: M @ x + q, lambda x: r(c @ x - 1, -1 - x, x - 1))
case("M x + q", "c'x <= 1", "M q c", X2, lambda x: M @ x + q, lambda x: c @ x - 1)
case("M x + q", "c'*x <= 1", "M q c", X2, lambda x: M @ x + q, lambda x: c @ x - 1)
case("M x + q + x.^3", "l <= x <= u", "M q", X2, lambda x: M @ x + q + x**3, lambda x: r([0, -1] - x, x - [2, 3]), parameters={"l": [0, -1], "u": "[2; 3]"})
case("Mx + q + arctan(x)", "x ∈ [0, ∞)²", "M q", X2, lambda x: M @ x + q + np.arctan(x), lambda x: -x)
case("(x^T x) x - M x", "", "M", X2, lambda x: (x @ x) * x - M @ x)
case("x - (c^T x) c", "", "c", X2, lambda x: x - (c @ x) * c)
case("c c^T x + q", "", "c q", X2, lambda x: np.outer(c, c) @ x + q)
case("(x - c)^T M (x - c) x", "", "M c", X2, lambda x: (x - c) @ M @ (x - c) * x)
case("exp(x)/sum(exp(x)) - w", "", "w", X3, lambda x: exp(x) / sum(exp(x)) - w)
case("x - (x - Mx - q)^+", "", "M q", X2, lambda x: x - plus(x - M @ x - q))
case("min(x, Mx + q) = 0", "", "M q", X2, lambda x: np.minimum(x, M @ x + q))
case("x - [x − c]₊", "", "c", X2, lambda x: x - plus(x - c))
case("A^T y\n-A x", "x, y >= 0\nsum(x) = 1, sum(y) = 1", "A", "x1 x2 y1 y2 y3", lambda x: r(A.T @ x[2:], -A @ x[:2]), lambda x: r(-x, abs(sum(x[:2]) - 1), abs(sum(x[2:]) - 1)))
case(r"F(x, y) = \begin{pmatrix} Mx + q + A^T y \\ b - Ax \end{pmatrix}", r"y \geq 0", "M q A b", "x1 x2 y1 y2 y3", lambda x: r(M @ x[:2] + q + A.T @ x[2:], b - A @ x[:2]), lambda x: -x[2:])
case(r"\begin{bmatrix} 2 & 1 \\ -1 & 3 \end{bmatrix} \begin{bmatrix} x_1 \\ x_2 \end{bmatrix} + \begin{bmatrix} -5 \\ 6 \end{bmatrix}", r"x_1, x_2 \ge 0", "", X2, lambda x: M @ x + q, lambda x: -x)
case("[2 1; -1 3] * [x; y] + [-5; 6]", "(x, y) in [0, 1]^2", "", "x y", lambda x: M @ x + q, lambda x: r(-x, x - 1))
case("[[2, 1], [-1, 3]] @ x + [-5, 6]", "", "", X2, lambda x: M @ x + q)
case("F(x) = (x₁² − x₂, x₁ + x₂³)ᵀ", "x ∈ ℝ²₊", "", X2, lambda x: [x[0]**2 - x[1], x[0] + x[1]**3], lambda x: -x)
case("F(x) = \\left(\\begin{array}{c}\n3x_1^2 + 2x_1x_2 - 6 \\\\\nx_1 + x_2^2 - 2\n\\end{array}\\right)", r"S = \{x \in \mathbb{R}^2 \mid x \geq 0,\ x_1 + x_2 \leq 3\}", "", X2, lambda x: [3 * x[0]**2 + 2 * x[0] * x[1] - 6, x[0] + x[1]**2 - 2], lambda x: r(-x, sum(x) - 3))
case("x1 - 2; x2", "K = {x ∈ ℝ² : ‖x‖₂ ≤ 1}", "", X2, lambda x: x - [2, 0], lambda x: x @ x - 1)
case("x - 2; y", "||(x, y) - (1, 1)|| <= 1", "", "x y", lambda x: x - [2, 0], lambda x: norm(x - 1)**2 - 1)
case("x - w", r"x \in \mathbb{R}_{+}^{n}, \quad \sum_{i=1}^n x_i = 1", "w n", X3, lambda x: x - w, lambda x: r(-x, abs(sum(x) - 1)))
case("x - c", "x ∈ [0,1] × [0,2]", "c", X2, lambda x: x - c, lambda x: r(-x, x - [1, 2]))
case("x - c", "x in [0,1] x [0,2]", "c", X2, lambda x: x - c, lambda x: r(-x, x - [1, 2]))
case("x - c", r"x \succeq 0, \; Ax \preceq b", "c A b", X2, lambda x: x - c, lambda x: r(-x, A @ x - b))
case("x - c", r"\lVert x \rVert_2^2 \le 2", "c", X2, lambda x: x - c, lambda x: x @ x - 2)
case("x - c", "||x||_inf <= 2", "c", X2, lambda x: x - c, lambda x: max(abs(x)) - 2)
case("x - c", "<c, x> <= 2", "c", X2, lambda x: x - c, lambda x: c @ x - 2)
case("M x - M e", "x^T e = 1; 2 e^T x <= 3", "M", X2, lambda x: M @ (x - 1), lambda x: r(abs(sum(x) - 1), 2 * sum(x) - 3))
case("(A^T A + 2*I) x", r"\mathbf{1}^T A x \le 1", "A", X2, lambda x: A.T @ A @ x + 2 * x, lambda x: sum(A @ x) - 1)
case("grad(f, x)", "", "A b", X2, lambda x: 2 * A.T @ (A @ x - b) + exp(x) / sum(exp(x)), define="f = ||Ax - b||^2 + log(sum(exp(x)))")
case("grad(L, x)\n-grad(L, y)", "y >= 0", "", "x y", lambda x: [2 * x[0] - 2 * x[0] * x[1], x[0]**2 - 1], lambda x: -x[1], define="L = x^2 + y (1 - x^2)")
case("(M - I/2) x", "1 · x = 1; ⟨e, x⟩ <= 2; x · e >= 0", "M", X2, lambda x: M @ x - x / 2, lambda x: [abs(sum(x) - 1), sum(x) - 2, -sum(x)])
# Indices and sums
case("x - w", r"\sum_{i \in \{1, 2\}} x_i \le 1; \sum_{i \in \{1,\dots,n\}} x_i \le 2", "w n", X3, lambda x: x - w, lambda x: [sum(x[:2]) - 1, sum(x) - 2])
case("x - w", "x_1 + ... + x_{n-1} <= x_n", "w n", X3, lambda x: x - w, lambda x: x[0] + x[1] - x[2])
case("x - w", "w_1 x_1^2 + ... + w_n x_n^2 <= 9; 1 + x1 + x2 + ... + xn >= 2", "w n", X3, lambda x: x - w, lambda x: [w @ x**2 - 9, 1 - sum(x)])
case("x - w", r"\min_{1 \le i \le n} x_i \ge 0.5", "w n", X3, lambda x: x - w, lambda x: 0.5 - min(x))
case("w_i + q_i - (a - Q) for i = 1..n", "q_i >= 0", "w a n", Q3, lambda x: w + x - 10 + sum(x), lambda x: -x, define="Q = sum(q)", listed="q[1..n]")
case(r"F_i(q) = w_i - p(Q) + q_i, \quad i = 1, \dots, n", r"q_i \ge 0 \quad \forall i", "w a n", Q3, lambda x: w + x - 10 + sum(x), lambda x: -x, define="Q = \\sum_{j=1}^n q_j\np(Q) = a - Q")
case("wᵢ − a + 2qᵢ + ∑_{j≠i} qⱼ, i = 1,…,n", "0 ≤ qᵢ ≤ 5", "w a n", Q3, lambda x: w + x - 10 + sum(x), lambda x: r(-x, x - 5))
case(r"w_i - a + 2q_i + \sum_{j \neq i} q_j", r"q \ge 0", "w a", Q3, lambda x: w + x - 10 + sum(x), lambda x: -x)
case("w[i] - a + 2*q[i] + sum(q[j] for j in 1..n if j != i) for i in 1..n", "", "w a n", Q3, lambda x: w + x - 10 + sum(x))
case("w(i) - a + q(i) + sum(q) for i = 1:n", "q(i) >= 0 for i = 1:n", "w a n", Q3, lambda x: w + x - 10 + sum(x), lambda x: -x)
case("x_i - i, i ∈ {1, …, n}", "x_i <= i, i in {1, 2, 3}", "n", X3, lambda x: x - [1, 2, 3], lambda x: x - [1, 2, 3])
case("x_i - i, i = 1, 2, 3", "x_i >= 0, i = 1, 2", "", X3, lambda x: x - [1, 2, 3], lambda x: -x[:2])
case("x_i - 1 (i = 1, ..., n)", "x_1 + ... + x_n <= 1", "n", X3, lambda x: x - 1, lambda x: sum(x) - 1)
case("x - w", r"x_1 + x_2 + \cdots + x_n = 1", "w n", X3, lambda x: x - w, lambda x: abs(sum(x) - 1))
case("x - w", "x_1, ..., x_n >= 0", "w n", X3, lambda x: x - w, lambda x: -x)
case("x - w", "x_i <= x_{i+1} for 1 <= i < n", "w n", X3, lambda x: x - w, lambda x: x[:2] - x[1:])
case("x - w", "Σ x_i = 1", "w", X3, lambda x: x - w, lambda x: abs(sum(x) - 1))
case("x - w", "sum_i w_i x_i <= 4", "w", X3, lambda x: x - w, lambda x: w @ x - 4)
case("x - w", "sum_{i=1}^n x_i^2 <= 4", "w n", X3, lambda x: x - w, lambda x: x @ x - 4)
case("x - w", r"\max_i x_i \le 4", "w", X3, lambda x: x - w, lambda x: max(x) - 4)
case("x - w", r"\sum_{i=1}^{n} |x_i - w_i| \le 4", "w n", X3, lambda x: x - w, lambda x: sum(abs(x - w)) - 4)
case(r"\sum_{j=1}^{m} M_{ij} x_j + q_i, \; i = 1,\ldots,m", "", "M q m", X2, lambda x: M @ x + q)
case(r"x_i - \frac{1}{n}\sum_{j=1}^n x_j^2 - w_i", "", "w n", X3, lambda x: x - x @ x / 3 - w)
case(r"1 - \frac{w_i \sum_{j \ne i} x_j}{(\sum_j x_j)^2}", r"x_i \ge 0.01", "w", X3, lambda x: 1 - w * (sum(x) - x) / sum(x)**2, lambda x: 0.01 - x, listed="x_1, ..., x_3")
case(r"\prod_{j=1}^n x_j - w_i x_i", "", "w n", X3, lambda x: np.prod(x) - w * x)
case("(2u_i - u_{i-1} - u_{i+1})/h^2 - 1, i = 1..n", "u_i >= 0.1 - (i h - 0.5)^2", "n h", "u1 u2 u3", lambda x: (2 * x - r(0, x[:2]) - r(x[1:], 0)) * 16 - 1, lambda x: 0.1 - (np.arange(1, 4) / 4 - 0.5)**2 - x, define="u_0 = 0; u_{n+1} = 0", listed="u1, u2, …, un")
case("2u[i] - u[i-1] - u[i+1] for i = 1..n", "", "n", "u1 u2 u3", lambda x: 2 * x - r(0, x[:2]) - r(x[1:], 0), define="u[0] = u[n+1] = 0", listed="u[1..n]")
case("A_{ij} + x_{ij} for i = 1..n, j = 1..m", "sum_j x_{ij} <= b_i\n\\sum_{i} x_{ij} \\ge 1 \\quad \\forall j", "A b n m", "x1_1 x1_2 x2_1 x2_2 x3_1 x3_2", lambda x: A.ravel() + x, lambda x: r(x.reshape(3, 2).sum(1) - b, 1 - x.reshape(3, 2).sum(0)))
case("A (A^T y) - b", "y_k >= 0 for all k", "A b", "y1 y2 y3", lambda x: A @ A.T @ x - b, lambda x: -x)
case("A^T t", "f1 + f2 = 6, f >= 0", "A b w", "f1 f2", lambda x: A.T @ (b * (1 + 0.15 * (A @ x / w)**4)), lambda x: r(abs(sum(x) - 6), -x), define="v = A f\nt_k = b_k (1 + 0.15 (v_k/w_k)^4) for k = 1..3")
# Complementarity
case("0 ≤ x ⊥ Mx + q ≥ 0", "", "M q", X2, lambda x: M @ x + q, lambda x: -x)
case(r"0 \le Mz + q \perp z \ge 0", "", "M q", "z1 z2", lambda x: M @ x + q, lambda x: -x)
case("0 <= q_i _|_ w_i + q_i - p >= 0, i = 1..n\n0 <= p _|_ sum(q) - (a - p) >= 0", "", "w n a", f"{Q3} p", lambda x: r(w + x[:3] - x[3], sum(x) - 10), lambda x: -x)
case("Mx + q + A^T μ = 0 ⟂ x\n0 ≤ μ ⟂ b − Ax ≥ 0", "", "M q A b", "x1 x2 mu1 mu2 mu3", lambda x: r(M @ x[:2] + q + A.T @ x[2:], b - A @ x[:2]), lambda x: -x[2:])
case("0 <= p ⟂ S(p) - D(p) >= 0", "", "a", "p", lambda x: 2 * sqrt(x) - 10 / x, lambda x: -x, define="S(p) = 2√p\nD(p) = a/p")
case("2x - y ⟂ x free\nx + y - 1 ⟂ y ∈ [0, 3]", "", "", "x y", lambda x: [2 * x[0] - x[1], sum(x) - 1], lambda x: [-x[1], x[1] - 3])
# Scalar formulas
case(r"\sin^2 x + \cos^2 y - 1 \\ \ln x - e^{-y}", "", "", "x y", lambda x: [np.sin(x[0])**2 + np.cos(x[1])**2 - 1, log(x[0]) - exp(-x[1])])
case("sin²x − ½\narctan y − x", "", "", "x y", lambda x: [np.sin(x[0])**2 - 0.5, np.arctan(x[1]) - x[0]])
case(r"\log_2 x + \log_{10}(y) \\ \operatorname{erf}(x) - \arcsin(y/2)", "", "", "x y", lambda x: [np.log2(x[0]) + np.log10(x[1]), erf(x[0]) - np.arcsin(x[1] / 2)])
case(r"\alpha x^{\alpha - 1} y^{1 - \alpha} - 1 = 0 \\ x^{1/4} - y = 0", "", "alpha", "x y", lambda x: [0.3 * x[0]**-0.7 * x[1]**0.7 - 1, x[0]**0.25 - x[1]])
case("g(x, y) - 1\ng(y, x) + k(2x)", "", "", "x y", lambda x: [x[0] * x[1]**2 - 1, x[1] * x[0]**2 + 2 * x[0] + 1], define="g(s, t) = s t^2\nk(s) = g(s, 1) + 1")
case(r"\max\{0, x - 1\} + (y - 1)_+ \\ \min\{x, y\}^2", "", "", "x y", lambda x: [sum(plus(x - 1)), min(x)**2])
case("x^2 + y^2 - 4 = 0    (1)\nxy - 1 = 0    (2)", "", "", "x y", lambda x: [x @ x - 4, x[0] * x[1] - 1])
case("x^2 + y^2 - 4 (1)\nxy - 3 (2)", "x + y <= 4 (3)", "", "x y", lambda x: [x @ x - 4, x[0] * x[1] - 3], lambda x: sum(x) - 4)
case("F₁(x₁, x₂) = 2x₁ + (8/3)x₂ − 34\nF₂(x₁, x₂) = 2x₂ + 1.25x₁ − 24.25", "0 ≤ x₁, x₂ ≤ 10", "", X2, lambda x: [2 * x[0] + 8 / 3 * x[1] - 34, 2 * x[1] + 1.25 * x[0] - 24.25], lambda x: r(-x, x - 10))
# fmt: on


@pytest.mark.parametrize(("spec", "variables", "values", "bounds"), CASES)
def test_it_is_read_as_it_was_meant(spec, variables, values, bounds):
    model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
    assert list(model.variables) == variables
    n = len(variables)
    nodes = model.components + [constraint.node for constraint in model.constraints]
    is_equation = [constraint.is_equality for constraint in model.constraints]
    for x in np.random.default_rng(0).uniform(0.2, 1.8, (3, n)):
        found = VectorFunction(model.graph, nodes, n)(x[None])[0]
        np.testing.assert_allclose(found[:n], values(x), atol=1e-12)
        sides = np.where(is_equation, abs(found[n:]), found[n:])
        np.testing.assert_allclose(np.sort(sides), np.sort(r(bounds(x))), atol=1e-12)
