"""F as the gradient of an objective, or as each player's gradient in their own variables.

A scalar formula has its derivatives written out. One with vectors or sums becomes a definition,
and F is its `grad`, so that the matrices and lengths stay parameters.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any, NamedTuple

from vipcore import limits
from vipcore.builders.senses import Objective, Sense, read_objective
from vipcore.builders.symbolic import written_gradient
from vipcore.errors import InputError
from vipcore.formula.lex.tokens import tokenise
from vipcore.formula.model import Text, declared_variables, read_formula
from vipcore.formula.parse.lines import located
from vipcore.formula.tree import names
from vipcore.spec import Spec

_LONGEST = 4_000
_RULE = {"minimise": "its gradient", "maximise": "minus its gradient"}
_EACH = re.compile(r"\s*([^\W\d_]+)(?:\[([ijk])\]|_([ijk]))\s*")  # q[i], for a player an index
_RANGE = re.compile(
    r"(?:,|\bfor)\s*(\w)\s*=\s*([\w+-]+)\s*(?:\.\.\.?|, ?\.\.\., ?)\s*([\w+-]+)\s*$"
)


class _Player(NamedTuple):
    """A line of a game. With a `loop` such as ' for i = 1..n', it stands for several players."""

    line: int
    listed: Sequence[str]  # the own variables, as a list of variables has them
    own: Sequence[str]  # and as `grad` takes them
    objective: Objective
    loop: str = ""


def from_objective(
    objective: str,
    constraints: str = "",
    parameters: Mapping[str, Any] | None = None,
    sense: Sense | None = None,
) -> Spec:
    """The stationary points of an objective on S.

    Args:
        objective: A formula, which may begin with minimise or maximise.
        constraints: The lines that give S.
        parameters: Named numbers.
        sense: What to do with an objective that does not say.
    """
    given = Spec((), parameters=dict(parameters or {})).parameters
    with located("objective"):
        read = read_objective(objective, sense)
        formula, lines = _right_side(read.formula), _lines(constraints, [read])
        text = read_formula(formula, parameters=given)
        said = f"The objective is {read.sense}d, so F is {_RULE[read.sense]}."
        if _has_vectors(text):
            text = read_formula(formula, (), given, lines)
        tree = text.written.components[0].tree
        if len(text.written.components) > 1:
            raise InputError("This must be one formula. Put sum(…) around one with a 'for'.")
        if not (variables := [name for name in text.variables if name in names.mentioned([tree])]):
            raise InputError("It has no variable.")
        for name in variables:
            if len(name) == 2 and name.isalpha() and set(name) & set(variables):
                raise InputError(f"'{name}' is ambiguous. Write {'*'.join(name)} for a product.")
        if not _has_vectors(text):
            F = written_gradient(tree, variables, read.sense)
            return Spec(
                tuple(F),
                lines,
                tuple(variables),
                parameters=_used(given, F, lines),
                description=said,
            )
    stems = dict.fromkeys((names.as_entry(name) or (name,))[0] for name in variables)
    f = next(_unused_names([formula, *lines, *given]))
    F = [_grad(f, stem, read.sense) for stem in stems]
    return Spec(
        tuple(F), lines, define=(f"{f} = {formula.strip()}",), parameters=given, description=said
    )


def from_game(
    players: str,
    constraints: str = "",
    parameters: Mapping[str, Any] | None = None,
    sense: Sense | None = None,
) -> Spec:
    """A Nash game from lines 'own variables: objective'. The rest is as in `from_objective`."""
    given = Spec((), parameters=dict(parameters or {})).parameters
    found: list[_Player] = []
    variables: list[str] = []
    for number, line in enumerate(players.splitlines(), 1):
        with located("players", number):
            if not (player := _player(number, line.partition("#")[0], sense)):
                continue
            chosen = _written_out(player.listed, given)
            if taken := sorted(set(chosen) & set(variables)):
                raise InputError(f"'{taken[0]}' belongs to an earlier player.")
            variables += chosen
            if len(variables) > limits.VARIABLES:
                raise InputError(f"There are more than {limits.VARIABLES} variables.")
            found.append(player)
    if not found:
        raise InputError("Write a line for each player.", "players")
    listed = tuple(item for player in found for item in player.listed)
    texts = []
    for player in found:
        with located("players", player.line):
            texts.append(read_formula(player.objective.formula + player.loop, listed, given))
    lines = _lines(constraints, [player.objective for player in found])
    said = " ".join(
        f"{'Each' if player.loop else 'The'} player of {', '.join(player.own)} "
        f"{player.objective.sense}s."
        for player in found
    )
    F: list[str] = []
    if len(listed) == len(variables) and not any(map(_has_vectors, texts)):
        for player, text in zip(found, texts, strict=True):
            with located("players", player.line):
                tree, own = text.written.components[0].tree, _written_out(player.listed, given)
                F += written_gradient(tree, own, player.objective.sense)
        return Spec(
            tuple(F), lines, tuple(variables), parameters=_used(given, F, lines), description=said
        )
    define = []
    for player, f in zip(found, _unused_names([players, *lines, *given]), strict=False):
        f += f"[{player.loop.split()[1]}]" if player.loop else ""
        define.append(f"{f} = {player.objective.formula.strip()}{player.loop}")
        F += [_grad(f, own, player.objective.sense) + player.loop for own in player.own]
    return Spec(tuple(F), lines, listed, tuple(define), parameters=given, description=said)


def _player(number: int, line: str, sense: Sense | None) -> _Player | None:
    own, colon, cost = line.partition(":")
    if not (colon and own.strip()) and (own + cost).strip():
        raise InputError(
            "Write the player's own variables, a colon and the cost, as in x: x*(x + y - 10)."
        )
    each, loop = _EACH.fullmatch(own), _RANGE.search(cost)
    if each and loop and loop[1] in each.groups()[1:]:
        cost, ends = cost[: loop.start()], f"{loop[2]}..{loop[3]}"
        listed, chosen = [f"{each[1]}[{ends}]"], [f"{each[1]}[{loop[1]}]"]
        repeated = f" for {loop[1]} = {ends}"
    else:
        listed, repeated = list(_unplaced(lambda: Spec((), variables=(own,)).variables)), ""
        chosen = [item.partition("[")[0] if ".." in item else item for item in listed]
    if not listed:
        return None
    read = read_objective(cost, sense)
    return _Player(
        number, listed, chosen, replace(read, formula=_right_side(read.formula)), repeated
    )


def _written_out(listed: Sequence[str], parameters: Mapping[str, Any]) -> list[str]:
    return _unplaced(lambda: declared_variables(listed, parameters))


def _unplaced(read: Callable[[], Sequence[str]]) -> list[str]:
    """A fault in a player's variables belongs to that line, and not to a list of variables."""
    try:
        return list(read())
    except InputError as error:
        raise InputError(error.cause) from None


def _has_vectors(text: Text) -> bool:
    formula = text.compact.components[0]
    return bool(formula.loops) or formula.tree is not text.written.components[0].tree


def _grad(formula: str, own: str, sense: Sense) -> str:
    return f"{'-' * (sense == 'maximise')}grad({formula}, {own})"


def _unused_names(texts: Iterable[str]) -> Iterator[str]:
    """Names for objectives that clash with none in the texts."""
    taken = set(re.findall(r"[^\W\d_]+", " ".join(texts)))
    taken |= {letter for word in taken if len(word) == 2 for letter in word}  # fx may be f times x
    numbered = (f"objective{number}" for number in count(1))
    return (name for name in chain("fghJKL", numbered) if name not in taken)


def _lines(constraints: str, objectives: Sequence[Objective]) -> tuple[str, ...]:
    text = "\n".join([constraints, *(each.conditions for each in objectives)])
    return tuple(text.strip().splitlines())


def _used(
    parameters: Mapping[str, Any], F: Sequence[str], constraints: Sequence[str]
) -> dict[str, Any]:
    """Without those that the derivatives have lost, whose sliders would move nothing."""
    used, text = {token.text for line in F for token in tokenise(line)}, " ".join(constraints)
    return {
        name: value
        for name, value in parameters.items()
        if names.read_name(name) in used or name in text or names.read_name(name) in text
    }


def _right_side(text: str) -> str:
    """The formula without a heading such as f(x, y) =, and with its columns unchanged."""
    if len(text) > _LONGEST:
        raise InputError(f"It is longer than {_LONGEST:,} characters.")
    text = " ".join(line.partition("#")[0] for line in text.splitlines())
    heading = re.match(r"\s*\\?[^\W\d][\w{}]*\s*(?:\([\w\s,{}\\]*\))?\s*:?=", text)
    text = " " * heading.end() + text[heading.end() :] if heading else text
    if any(token.kind == "RELATION" and not token.depth for token in tokenise(text)):
        raise InputError("Write one formula, without = or <=. Conditions go under constraints.")
    return text
