import json
import os
import unicodedata
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from vipcore import InputError, Problem, solve
from vipcore.analysis.traffic import system_optimum
from vipcore.builders import from_network
from vipcore.files import read_spec, write_spec

CASES = json.loads((Path(__file__).parents[2] / "data" / "networks.json").read_text())
BRAESS = CASES[1]["links"]


def built(*given, **named):
    problem = Problem.from_spec(from_network(*given, **named))
    assert not problem.notices
    return problem


@pytest.mark.parametrize("optimum", ["user", "system"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_known_networks_have_their_optima_listed_once(case, optimum):
    problem = built(case["links"], case["demands"], optimum=optimum)
    [solution] = solve(problem).solutions
    assert problem.n == case["paths"]
    assert solution.values["flow"] == pytest.approx(case[optimum]["flow"], abs=1e-5)
    assert solution.values["total"] == pytest.approx(case[optimum]["total"])
    assert (solution.continuum is not None) == ("note" in case)
    found = system_optimum(problem)
    assert found.flow == pytest.approx(case["system"]["flow"], abs=1e-5)
    assert found.price_of_anarchy == pytest.approx(case["user"]["total"] / case["system"]["total"])


def random_network(seed):
    """Links (tail, head, a, b, p) that cost a + b f^p, and demands (from, to, amount)."""
    rng = np.random.default_rng(seed)
    count = rng.integers(4, 7)
    pairs = [
        *pairwise(range(count)),
        *(p for p in permutations(range(count), 2) if rng.random() < 0.4),
    ]
    links = [(*p, rng.integers(1, 9), rng.integers(1, 9) / 8, rng.choice([1, 2, 4])) for p in pairs]
    return links, [(0, count - 1, rng.integers(1, 6)), (1, count - 2, rng.integers(1, 6))]


def beckmann_flows(links, demands):
    """Minimises Beckmann's function over each demand's link flows, so that no path is listed."""
    tails, heads, a, b, p = np.array(links).T
    nodes = np.arange(max(tails.max(), heads.max()) + 1)[1:, None]
    balance = np.kron(np.eye(len(demands)), (tails == nodes) * 1.0 - (heads == nodes))
    supply = np.concatenate(
        [d * ((nodes == o) * 1.0 - (nodes == t)).ravel() for o, t, d in demands]
    )

    def potential(x):
        f = x.reshape(len(demands), -1).sum(axis=0)
        return a @ f + (b * f ** (p + 1) / (p + 1)).sum(), np.tile(a + b * f**p, len(demands))

    conserved = {"type": "eq", "fun": lambda x: balance @ x - supply, "jac": lambda x: balance}
    start = np.full(balance.shape[1], 0.1)
    options = {"ftol": 1e-13, "maxiter": 500}
    bounds = [(0, None)] * len(start)
    least = minimize(
        potential, start, jac=True, bounds=bounds, constraints=conserved, options=options
    )
    return least.x.reshape(len(demands), -1).sum(axis=0)


def as_text(links, demands):
    return (
        "\n".join(f"{tail}, {head}, {a} + {b} f^{p}" for tail, head, a, b, p in links),
        "\n".join(", ".join(map(str, demand)) for demand in demands),
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_random_network_minimises_beckmanns_function(seed):
    links, demands = random_network(seed)
    [solution] = solve(built(*as_text(links, demands))).solutions
    assert solution.values["flow"] == pytest.approx(beckmann_flows(links, demands), abs=1e-4)


@pytest.mark.parametrize("other", ["", " + flow[2]/2"])
def test_the_tolls_turn_the_system_optimum_into_an_equilibrium(other):
    links = ["A, B, 1 + f^2" + other, "A, C, 2 + f", "C, B, f", "A, B, 6 + f/4"]
    best = system_optimum(built("\n".join(links), "A, B, 4"))
    tolled = "\n".join(
        f"{link} + ({toll:.12f})" for link, toll in zip(links, best.tolls, strict=True)
    )
    [solution] = solve(built(tolled, "A, B, 4")).solutions
    assert solution.values["flow"] == pytest.approx(best.flow, abs=1e-6)


def test_a_cost_may_use_parameters_and_other_flows_and_a_link_may_be_idle():
    links = "A, B, max(f, 1) + flow[2]/2\nA, B, k + f\nB, A, 1"
    problem = built(links, "A, B, d\nA, B, 1", {"k": 1, "d": 4})
    assert solve(problem).solutions[0].values["flow"] == pytest.approx([7 / 3, 8 / 3, 0])
    assert solve(built("A, B, 3 f", "A, B, 2")).solutions[0].values["total"] == pytest.approx(12)


@pytest.mark.parametrize(
    "links",
    [
        "from,to,cost\r\nA,B,1.5 + f\r\n,,\r\nA,B,2 f\r\n",
        "Roads of 2026;;\n\nFrom;To;Cost\nA;B;1,5 + f\nA;B;2 f",
        "A\tB\t=1,5+f\nA\tB\t2*f\t\t",
        'sep=,\nname,Travel time (min),To node,From node\nhigh,"1.5 + f",B,A\n"a, b",2f,B,A',
        "# two roads\n , A , B , 1.5 + f  # slow, but wide\n, A, B, 2 f",
        "\ufeffA,B,1.5 + f\nA,B,2 f".encode(),
        "A\tB\t1.5 + f\nA\tB\t2 f".encode("utf-16"),
    ],
)
def test_a_spreadsheets_forms_give_the_same_network(links):
    values = solve(built(links, "origin,destination,demand\nA,B,3")).solutions[0].values
    assert values["flow"] == pytest.approx([1.5, 1.5])


def street_grid(size):
    cells = [(i, j) for i in range(size) for j in range(size)]
    near = [(p, q) for p in cells for q in cells if abs(p[0] - q[0]) + abs(p[1] - q[1]) == 1]
    return "\n".join(f"n{p[0]}{p[1]}, n{q[0]}{q[1]}, 1 + f" for p, q in near)


@pytest.mark.parametrize(
    ("links", "demands", "message"),
    [
        (BRAESS, "A, B, 1\nB, A, 1", "demands, line 2: No path leads from 'B' to 'A'"),
        (BRAESS, "\nA, B, 2 - 3", "demands, line 2: A demand cannot be negative"),
        (BRAESS, "A, b, 1", "No link has the node 'b'. Did you mean 'B'"),
        (BRAESS, "A, B, f", "must be a number"),
        (BRAESS, "A;B;1,000", "'1,000' is ambiguous"),
        (BRAESS, "A, B, 1,5", "line 1: It has more cells"),
        (BRAESS, "", "demands: Write a line"),
        ("A, B, 1\nA, B, 2 g", "A, B, 1", "links, line 2: In the cost '2 g'"),
        ("A, B, flow[3]", "A, B, 1", "links, line 1"),
        ("A, B, 1\nb, C, 1\nB, C, 2", "A, C, 1", "line 2: No path uses this link. Is 'b' the same"),
        (BRAESS, "A;B;0,5\nN;B;1.200", "line 2: '1.200' is ambiguous"),
        (BRAESS, "from,to,amount\nA,B,6\nTotal,,6", "line 3: Its cell 'to' is empty"),
        ("A, B, f\nA, B, f/0", "A, B, 1", "links, line 2: In the cost: This divides by zero"),
        ("A, A, 1", "A, B, 1", "to itself"),
        ("A B 1", "A, B, 1", "with commas"),
        (b"PK\x03\x04", "A, B, 1", "workbook"),
        (street_grid(9), "n00, n01, 1", "line 1: With this demand there are more than 400 paths"),
    ],
    ids=lambda text: str(text)[:20],
)
def test_a_fault_is_named_with_its_line(links, demands, message):
    with pytest.raises(InputError, match=message):
        from_network(links, demands)


def test_dead_ends_do_not_hold_up_the_list_of_paths():
    assert built(street_grid(8) + "\nn00, out, 1", "n00, out, 1").n == 1


NAMES = st.text(
    st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8
) | st.sampled_from(
    ["a -> b", "<b>$x$</b>", "{0} [", "x: y = (1", 'say "#2"', "\\end{x}", "5 % off"]
)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(NAMES.filter(lambda x: x != "#" and x[0] != "'"), min_size=2, max_size=2, unique=True)
)
def test_a_nodes_name_stays_text_through_a_file(names):
    ends = ", ".join('"' + name.replace('"', '""') + '"' for name in names)
    spec = read_spec(write_spec(from_network(f"{ends}, f\n{ends}, 1", f"{ends}, 3")))
    problem = Problem.from_spec(spec)
    assert problem.picture.nodes == [unicodedata.normalize("NFC", name) for name in names]
    assert problem.evaluate(np.array([[2.0, 1.0]])).tolist() == [[2, 1]]


PIECES = [
    *",,,;\t\n\n\"#|()[]'=-^ AABBf",
    "1",
    "2,5",
    "flow[1]",
    "from",
    "to",
    "cost",
    "1e999",
    "/0",
]


def damaged(text, edits):
    for place, piece, is_replacement in edits:
        place %= len(text) + 1
        text = text[:place] + piece + text[place + is_replacement :]
    return text


EDITS = st.lists(st.tuples(st.integers(0, 99), st.sampled_from(PIECES), st.booleans()), max_size=3)


@settings(max_examples=int(os.environ.get("VIP_FUZZ", 100)), deadline=None, derandomize=True)
@given(EDITS, EDITS)
def test_a_damaged_table_is_a_network_or_refused(in_links, in_demands):
    try:
        spec = from_network(damaged(BRAESS, in_links), damaged("A, B, 6", in_demands[:1]))
    except InputError as error:
        assert error.section in ("links", "demands")
    else:
        assert Problem.from_spec(spec).picture.paths
