"""Every solver explains itself: a short loop, lit lines, defined symbols and no citations."""

import re
from functools import cache

import pytest

import vipcore
from vipcore.errors import InputError
from vipcore.solvers import SOLVERS
from vipview.scenes import diagnoses_of, scene_inside, scene_of

NAMES = list(SOLVERS)
MATHEMATICS = re.compile(r"(?<!\\)\$(.*?)(?<!\\)\$")
CITATION = re.compile(
    r"\(\d\.\d\.\d+\)|\bS[123]\b|\b(?:[Rr]ule|[Cc]lause|Algorithm|Section|Table|Theorem) \d"
)
UNTYPESET = re.compile(r"(?<![A-Za-z])[A-Za-zα-ω]_\w")
NUMBERS_AND_WORDS = re.compile(r"\d(?:\.\d+)?e[-−]?\d+|undefined|min|max|exp|ln")
VARIANTS = {
    "rjn": [{"subsolver": "ea", "max_iterations": 3}, {"sigma": 0.1, "max_iterations": 9}],
    "hea": [{"update_rule": 2, "tunnels": "adaptive", "max_ineffective": 2}],
}


def undefined_letters(text, symbols):
    """The letters between dollar signs that belong to none of the symbols."""
    known = "|".join(map(re.escape, sorted(symbols, key=len, reverse=True))) or "$^"
    left = (
        re.sub(known, " ", re.sub(r"\de[-−]?\d|undefined", " ", formula))
        for formula in MATHEMATICS.findall(text)
    )
    return {
        letter for rest in left for letter in NUMBERS_AND_WORDS.sub("", rest) if letter.isalpha()
    }


def assert_plain(text, symbols=None):
    """Without symbols, the text is shown where nothing is typeset."""
    assert not CITATION.search(text), text
    assert not UNTYPESET.search(MATHEMATICS.sub("", text)), text
    if symbols is None:
        assert not MATHEMATICS.search(text), text
    else:
        assert not undefined_letters(text, symbols), text
        assert "$" not in MATHEMATICS.sub("", text).replace("\\$", ""), text


@cache
def runs_of(name):
    runs = []
    for example in ("waves", "billups", "mathinum_star", "rotation"):
        problem = vipcore.load(example)
        watching = SOLVERS[name].for_watching(problem)
        for options in [watching, *({}, *VARIANTS.get(name, ())) * (example != "rotation")]:
            try:
                runs.append(vipcore.solve(problem, name, **{"max_evaluations": 1500} | options))
            except InputError:  # not every solver takes every set
                continue
    return runs


def test_the_checks_catch_what_they_should():
    assert undefined_letters("$δ_{min} ≤ 1e-3 + y_k$, so z", {"δ": "", "δ_{min}": ""}) == {"y", "k"}
    for text in ("so (4.2.4) accepts it", "spent (S1).", "Rule 1 drops it", "f_c rises", "$δ"):
        with pytest.raises(AssertionError):
            assert_plain(text, {})


@pytest.mark.parametrize("name", NAMES)
def test_the_loop_is_short_and_defines_its_symbols(name):
    loop = SOLVERS[name]().loop()
    assert 4 <= len(loop.lines) <= 8 and "stop" in loop.lines and loop.goal
    for text in (loop.goal, *loop.lines.values(), *loop.symbols.values()):
        assert_plain(text, loop.symbols)


@pytest.mark.parametrize("name", NAMES)
def test_options_have_words_and_a_few_sliders(name):
    declared = SOLVERS[name]().own_options().values()
    assert 2 <= sum(option.slider is not None for option in declared) <= 4
    for option in declared:
        assert option.words and option.group, option.help
        assert_plain(option.help)
        if option.slider and not option.length:
            assert option.low <= option.slider.low < option.slider.high <= option.high


@pytest.mark.parametrize("name", NAMES)
def test_steps_light_real_lines_and_their_sentences_stand_alone(name):
    assert runs_of(name)
    for result in runs_of(name):
        assert all(set(step.lines) <= set(result.solver.loop().lines) for step in result.steps)
        scene = scene_of(result)
        inside = [k for k, frame in enumerate(scene.frames) if frame.inside][:1]
        for each in (scene, *(scene_inside(result, k) for k in inside)):
            for k, frame in enumerate(each.frames):
                assert set(frame.lines) <= set(each.loop.lines)
                assert frame.lines or k == 0, frame.text
                assert_plain(f"{frame.title}. {frame.text}", each.loop.symbols)
            assert_plain(each.caption)
        assert_plain(result.message)
        for diagnosis in diagnoses_of(result):
            assert_plain(f"{diagnosis.title}. {diagnosis.evidence} {diagnosis.remedy}")
