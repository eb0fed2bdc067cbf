import itertools
from contextlib import suppress

import nashpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import InputError, Problem, load, solve
from vipcore.builders import from_bimatrix, from_payoff_pairs, from_zero_sum
from vipcore.builders.nfg import from_nfg

LISTED = 'NFG 1 R "Up or down" { "Ann" "Bo" } { 2 3 }\n\n1 2 3/2 -4 0 0 5 6.5 7 8 9 1e1\n'
OUTCOMES = """NFG 1 R "Up or down" { "Ann" "Bo" }
{ { "up" "the \\"down\\" {one}" } { "1" "2" "3" } }
"Two lines
of comment."
{ { "" 9, 10 } { "b" 1, 2 } { "" 3/2, -4 } { "" 5 6.5 } { "" 7, 8 } }
2 3 0 4 5 1
"""
ROW, COLUMN = "1 0 7\n1.5 5 9", "2 0 8\n-4 6.5 10"


def values(spec):
    problem = Problem.from_spec(spec)
    return problem.evaluate(np.random.default_rng(0).random((3, problem.n)))


@pytest.mark.parametrize("text", [LISTED, OUTCOMES])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", " \t\r"])
def test_both_forms_of_a_gambit_file_open(text, encoding, line_end, tmp_path):
    (tmp_path / "game.nfg").write_bytes(text.replace("\n", line_end).encode(encoding))
    game = load(tmp_path / "game.nfg")
    assert (game.name, game.variables) == ("Up or down", ("p1", "p2", "q1", "q2", "q3"))
    assert values(game.spec) == pytest.approx(values(from_bimatrix(ROW, COLUMN)))


def test_the_description_says_which_strategy_a_variable_is():
    said = from_nfg(OUTCOMES).description
    assert said.startswith("Two lines of comment.")
    assert 'Ann plays with the probabilities p1 (up), p2 (the "down" {one}).' in said


@given(st.lists(st.integers(1, 3), min_size=1, max_size=4) | st.just([1] * 8 + [2]), st.randoms())
def test_F_is_minus_the_expected_payoff_for_any_number_of_players(sizes, random):
    profiles = [p[::-1] for p in itertools.product(*map(range, sizes[::-1]))]
    payoffs = {profile: [random.randint(-3, 3) for _ in sizes] for profile in profiles}
    names, counts = '"" ' * len(sizes), " ".join(map(str, sizes))
    listed = " ".join(str(payoff) for profile in profiles for payoff in payoffs[profile])
    game = Problem.from_spec(from_nfg(f'NFG 1 D "" {{ {names}}} {{ {counts} }} {listed}'))
    mixes = [np.random.default_rng(i).dirichlet(np.ones(size)) for i, size in enumerate(sizes)]
    expected = [np.zeros(size) for size in sizes]
    for profile, (player, own) in itertools.product(profiles, enumerate(expected)):
        chance = np.prod([mixes[i][k] for i, k in enumerate(profile) if i != player])
        own[profile[player]] -= chance * payoffs[profile][player]
    x = np.concatenate(mixes)[None]
    assert game.evaluate(x)[0] == pytest.approx(np.concatenate(expected))
    assert game.set.project(x) == pytest.approx(x)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LISTED.replace(" 1e1", ""), "line 3: Expected a payoff for profile 6 of 6.*file ends"),
        (LISTED.replace("6.5", "6,5"), "line 3: '1e1' is left over.*decimals with a point"),
        (LISTED.replace("3/2", "3/0"), "'3/0' stands here"),
        (LISTED.replace("{ 2 3 }", "{ 6 }"), "names 2 players, but gives strategies for 1"),
        (LISTED.replace("{ 2 3 }", "{ 240 240 }"), "more than 400 strategies"),
        (LISTED.replace("{ 2 3 }", "{ 2 1e9 }"), "from 1 to 400"),
        (LISTED.replace('"Bo"', '"Bo'), "never closed"),
        (OUTCOMES.replace("5 1\n", "5 6\n"), "line 6: .*from 0 to 5, but '6'"),
        (OUTCOMES.replace("9, 10", "9"), "line 5: Expected an outcome's 2 payoffs"),
        ('EFG 2 R "A tree" { "1" }', "strategic form"),
        ("", "heading NFG 1 R"),
    ],
)
def test_a_faulty_gambit_file_is_named(text, cause, tmp_path):
    (tmp_path / "game.nfg").write_text(text)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "game.nfg")


@settings(max_examples=400)
@given(
    st.sampled_from([LISTED, OUTCOMES]),
    st.integers(0, 200),
    st.integers(0, 6),
    st.text('{}" ,0129-/.e\\\n', max_size=4),
)
def test_a_damaged_gambit_file_is_a_game_or_refused(text, place, cut, added):
    with suppress(InputError):
        spec = from_nfg(text[:place] + added + text[place + cut :])
        assert Problem.from_spec(spec).set.is_bounded


@pytest.mark.parametrize(
    "text",
    [
        "3,3 0,5\n5,0 -1,1.5",
        "3, 3\t0, 5\n5, 0\t−1, 1.5",
        "(3, 3), (0, 5)\n(5, 0), (-1, 3/2)",
        "(3; 3) (0; 5)\n(5; 0) (-1; 1.5)",
        "3,3 | 0,5\n5,0 | -1,1.5",
        "3,3 0,5; 5,0 -1,1.5",
        ',C,D\nC,"3,3","0,5"\nD,"5,0","-1,1.5"',
        "      Quiet Talk\nQuiet 3,3   0,5\nTalk  5,0   -1,1.5",
        "[[(3, 3), (0, 5)], [(5, 0), (-1, 1.5)]]",
        "[[[3, 3], [0, 5]], [[5, 0], [-1, 1.5]]]",
        "\\begin{pmatrix} 3,3 & 0,5 \\\\ 5,0 & -1,1.5 \\end{pmatrix}",
    ],
)
def test_payoff_pairs_in_every_dress(text):
    assert from_payoff_pairs(text) == from_bimatrix("3 0\n5 -1", "3 5\n0 1.5")


@pytest.mark.parametrize("text", ["3,3 0\n5,0 1,1", "3 0\n5 1", "3,3,3 0,5\n5,0 1,1"])
def test_a_cell_that_is_no_pair_is_refused(text):
    with pytest.raises(InputError, match="pairs"):
        from_payoff_pairs(text)


@pytest.mark.parametrize("text", ["3,3 0,5\n5,0 1,1", "3,3\t0,5", "(3,3) (0,5)", "3, 3\t0, 5"])
def test_pairs_are_never_taken_for_decimal_commas(text):
    for build in (lambda: from_bimatrix(text, text), lambda: from_zero_sum(text)):
        with pytest.raises(InputError, match=r"pair of payoffs or the number 3\.5"):
            build()


@pytest.mark.parametrize("text", ["3,0\n0,2", "3, 0\n0, 2", '"3","0"\n"0","2"', "3;0,0\n0;2"])
def test_two_columns_of_a_csv_are_not_taken_for_pairs(text):
    assert from_zero_sum(text) == from_zero_sum("3 0\n0 2")


@pytest.mark.parametrize("costs", [False, True])
def test_a_zero_sum_game_has_the_equilibrium_of_its_linear_program(costs):
    table = np.array([[4, -1, 3], [-2, 3, 1]])
    game = Problem.from_spec(from_zero_sum(str(table), costs=costs))
    expected = np.concatenate(nashpy.Game(-table if costs else table).linear_program())
    assert [s.x for s in solve(game, "interval").solutions] == [pytest.approx(expected, abs=1e-7)]
