"""F as the gradient of an objective, or as each player's gradient in their own variables.

A smooth scalar formula has its derivatives written out. Any other becomes a definition, and F is
its `grad`, so that it keeps its domain, and its matrices and lengths stay parameters.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count
from typing import Any, Literal, NamedTuple, TypeVar

from vipcore import limits
from vipcore.builders.own_constraints import Comparisons, as_lines, with_shared_constraints
from vipcore.builders.senses import Objective, Sense, read_objective
from vipcore.builders.symbolic import written_gradient
from vipcore.errors import InputError
from vipcore.formula.lex.tokens import tokenise
from vipcore.formula.model import Text, declared_variables, read_formula
from vipcore.formula.parse.lines import located
from vipcore.formula.tree import names
from vipcore.spec import Spec

_Item = TypeVar("_Item")
_LONGEST = 4_000
_RULE = {"minimise": "its gradient", "maximise": "minus its gradient"}
_SHARED = {
    "variational": " The players share a constraint, so a solution is a variational equilibrium: "
    "one at which all have the same multiplier for it. The game may have other Nash equilibria.",
    "all": " Each player keeps to the shared constraints with the others' choices fixed, which "
    "a prime marks. So the solutions are all the generalised Nash equilibria.",
}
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
        objective: A formula, which may begin with minimise, maximise or min_x max_y.
        constraints: The lines that give S.
        parameters: Named numbers.
        sense: What to do with an objective that does not say.
    """
    given = Spec((), parameters=dict(parameters or {})).parameters
    with located("objective"):
        read = read_objective(objective, sense)
        formula, lines = _right_side(read.formula), _lines(constraints, [read])
        text = read_formula(formula, (), given, lines)
        if len(text.written.components) > 1:
            raise InputError("This must be one formula. Put sum(…) around one with a 'for'.")
        tree, variables = text.written.components[0].tree, text.variables
        if not (mentioned := names.mentioned([tree]).intersection(variables)):
            raise InputError("It has no variable.")
        for name in variables:
            if len(name) == 2 and name.isalpha() and set(name) & set(variables):
                raise InputError(f"'{name}' is ambiguous. Write {'*'.join(name)} for a product.")
        senses = _senses(read, text)
        F = written_gradient(tree, senses, variables) if _is_plain(text) else ()
    said = f"The objective is {read.sense}d, so F is {_RULE[read.sense]}."
    if read.sides:
        low, high = (", ".join(_stems(x for x in variables if senses[x] == side)) for side in _RULE)
        said = f"A saddle point is sought: a minimum over {low} and a maximum over {high}."
    if alone := [name for name in variables if name not in mentioned]:
        said += f" Only the constraints mention {', '.join(alone)}: "
        said += "each is a variable" if alone[1:] else "it is a variable"
        said += ", unless you make it a parameter."
    if F:
        return Spec(F, lines, variables, parameters=_used(given, F, lines), description=said)
    f = next(_unused_names([formula, *lines, *given]))
    by_family = _has_vectors(text) and all(
        len({senses[x] for x in text.family(stem)}) == 1 for stem in _stems(variables)
    )
    chosen = _stems(variables) if by_family else variables
    F = tuple(_grad(f, own, senses[text.family(own)[0]]) for own in chosen)
    listed = () if by_family else variables
    define = (f"{f} = {formula.strip()}",)
    return Spec(F, lines, listed, define, parameters=given, description=said)


def _senses(objective: Objective, text: Text) -> dict[str, Sense]:
    """Whether the objective is minimised or maximised over each variable."""
    if not objective.sides:
        return dict.fromkeys(text.variables, objective.sense)
    senses: dict[str, Sense] = {}
    for sense, listed in objective.sides:
        for name in map(names.read_name, listed):
            if not (family := text.family(name)):
                raise InputError(f"'{name}' stands under min or max, but is no variable.")
            if senses.keys() & family:
                raise InputError(f"'{name}' stands under min or max twice.")
            senses |= dict.fromkeys(family, sense)
    if lacking := [name for name in text.variables if name not in senses]:
        raise InputError(f"Write '{lacking[0]}' under min or under max, or make it a parameter.")
    return {name: senses[name] for name in text.variables}


def _stems(variables: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys((names.as_entry(name) or (name,))[0] for name in variables))


def from_game(
    players: str,
    constraints: str = "",
    parameters: Mapping[str, Any] | None = None,
    sense: Sense | None = None,
    equilibria: Literal["variational", "all"] = "variational",
) -> Spec:
    """A Nash game from lines 'own variables: objective'. The rest is as in `from_objective`.

    Where players share a constraint, `equilibria` says which to seek: the variational ones, at
    which all have the same multiplier for it, or all of them, as a quasi-variational inequality.
    """
    if equilibria not in _SHARED:
        raise InputError("Choose variational or all.", "equilibria")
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
    moving = _own_constraints(found, listed, given)
    stated = [player.objective for player in found] if moving is None else []
    lines = (*_lines(constraints, stated), *(moving or ()))
    said = " ".join(
        f"{'Each' if player.loop else 'The'} player of {', '.join(player.own)} "
        f"{player.objective.sense}s."
        for player in found
    )
    if moving:
        said += " A player's own constraint binds no other, whose variables have a prime in it."
    owners: list[list[str]] = []
    for player in found:
        own = _written_out(player.listed, given)
        owners += [[name] for name in own] if player.loop else [own]
    read = Comparisons(listed, given)
    shared, is_shared = with_shared_constraints(lines, read, owners, equilibria == "all")
    lines, said = tuple(shared), said + _SHARED[equilibria] * is_shared
    is_drawn = len(owners) == len(variables) == 2
    picture = tuple(f"player {name}: chooses = {name}" for name in variables if is_drawn)
    if len(listed) == len(variables) and all(map(_is_plain, texts)):
        gradients = []
        for player, text in zip(found, texts, strict=True):
            with located("players", player.line):
                senses = dict.fromkeys(_written_out(player.listed, given), player.objective.sense)
                gradients.append(
                    written_gradient(text.written.components[0].tree, senses, variables)
                )
        if all(gradients):
            written = tuple(chain(*gradients))
            used = _used(given, written, lines)
            return Spec(
                written, lines, tuple(variables), parameters=used, description=said, picture=picture
            )
    F: list[str] = []
    define = []
    for player, f in zip(found, _unused_names([players, *lines, *given]), strict=False):
        f += f"[{player.loop.split()[1]}]" if player.loop else ""
        define.append(f"{f} = {player.objective.formula.strip()}{player.loop}")
        F += [_grad(f, own, player.objective.sense) + player.loop for own in player.own]
    return Spec(
        tuple(F), lines, listed, tuple(define), parameters=given, description=said, picture=picture
    )


def _own_constraints(
    players: Sequence[_Player], listed: Sequence[str], parameters: Mapping[str, Any]
) -> list[str] | None:
    """The lines for what follows 's.t.', or None if they can stay as they were typed."""
    read, stated = Comparisons(listed, parameters), []
    for player in (player for player in players if player.objective.conditions):
        own, lines = _written_out(player.listed, parameters), [player.objective.conditions]
        with located("players", player.line):
            if not player.loop:
                stated.append((own, _unplaced(partial(read, lines, {}))))
            for name in own if player.loop else ():
                index = {player.loop.split()[1]: int(re.findall(r"\d+", name)[-1])}
                stated.append(([name], _unplaced(partial(read, lines, index))))
    return as_lines(stated)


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
    if (read := read_objective(cost, sense)).sides:
        raise InputError("A player minimises or maximises. Give the other side a line of its own.")
    return _Player(
        number, listed, chosen, replace(read, formula=_right_side(read.formula)), repeated
    )


def _written_out(listed: Sequence[str], parameters: Mapping[str, Any]) -> list[str]:
    return _unplaced(lambda: declared_variables(listed, parameters))


def _unplaced(read: Callable[[], Sequence[_Item]]) -> list[_Item]:
    """A fault in a player's variables or constraints belongs to that player's line."""
    try:
        return list(read())
    except InputError as error:
        raise InputError(error.cause) from None


def _has_vectors(text: Text) -> bool:
    formula = text.compact.components[0]
    return bool(formula.loops) or formula.tree is not text.written.components[0].tree


def _is_plain(text: Text) -> bool:
    """Whether derivatives may replace the text. A notice about its reading must come up again."""
    return not (_has_vectors(text) or text.notices)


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
