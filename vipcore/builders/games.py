"""Games with finitely many strategies. Their mixed Nash equilibria solve a VI on simplices."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import count

import numpy as np

from vipcore import limits
from vipcore.arrays import Array
from vipcore.builders.matrices import Fits, Text, plain_text, read_matrix
from vipcore.builders.numbers import NUMBER, Matrix, exact, linear_form
from vipcore.errors import InputError
from vipcore.picture.lines import Item
from vipcore.spec import Spec

_PLAYERS, _INDICES, _MATRICES = "pqrstuvw", "ijklmnab", "ABCDEGHJ"
_MOST_IN_MATRICES = 2_000  # payoffs; the sums over more could pass the limit on expansion


def from_bimatrix(row_payoffs: Text, column_payoffs: Text, *, costs: bool = False) -> Spec:
    """A game of two players, with a matrix for each.

    Args:
        row_payoffs: What the player who picks a row gets.
        column_payoffs: What the player who picks a column gets, in the same layout.
        costs: Whether the players minimise these numbers.
    """
    first = _one_players(row_payoffs, "row player", "A", _shaped_as(column_payoffs, "B"))
    second = _one_players(column_payoffs, "column player", "B", _shaped_as(row_payoffs, "A"))
    shapes = [f"{len(payoffs)} × {len(payoffs[0])}" for payoffs in (first, second)]
    if shapes[0] != shapes[1]:
        cause = f"It is {shapes[1]}, but the row player's matrix is {shapes[0]}."
        raise InputError(cause, "column player")
    return from_payoff_tables([np.array(first), np.array(second)], costs=costs)


def from_zero_sum(row_payoffs: Text, *, costs: bool = False) -> Spec:
    """A game in which the column player loses what the row player wins."""
    table = np.array(_one_players(row_payoffs, "row player", "A"))
    return from_payoff_tables([table, -table], costs=costs)


def from_payoff_pairs(pairs: Text, *, costs: bool = False) -> Spec:
    """A game whose cells are pairs such as 3,0 or (3, 0), with the row player's number first."""
    return from_payoff_tables([np.array(half) for half in read_pairs(pairs, "pairs")], costs=costs)


def read_pairs(data: Text, name: str) -> list[Matrix]:
    """The matrix of the pairs' first numbers, and that of their second."""
    text = plain_text(data, name)
    opening, closing = (r"\[", r"\]") if re.search(r"\[\s*\[\s*\[", text) else (r"\(", r"\)")
    bracketed = re.compile(rf"{opening} *({NUMBER}) *[,; ] *({NUMBER}) *{closing}")
    bare = re.compile(rf"(?<![\w./+-])({NUMBER}) *, *({NUMBER})(?![\w./])")
    pair = bracketed if bracketed.search(text) else bare
    # What is left when each pair gives way to one of its numbers is an ordinary matrix.
    halves = [read_matrix(pair.sub(rf"\g<{half}>", text), name) for half in (1, 2)]
    firsts = Counter(exact(first) for first, _ in pair.findall(text))
    if firsts != Counter(number for row in halves[0] for number in row):
        raise InputError("Write every cell as a pair, such as 3,0 or (3, 0).", name)
    return halves


def _one_players(data: Text, name: str, variable: str, fits: Fits | None = None) -> Matrix:
    """A matrix of single numbers. Two columns with a comma between them are not pairs."""
    if _may_be_pairs(data):
        raise InputError(
            "Every cell has a comma, so 3,5 may be a pair of payoffs or the number 3.5. Choose "
            "payoff pairs, or write decimals with a point.",
            name,
        )
    return read_matrix(data, name, variable, fits)


def _shaped_as(other: Text, variable: str) -> Fits | None:
    """The shape of the other player's matrix, unless that is in doubt itself."""
    try:
        matrix = read_matrix(other, "", variable)
    except InputError:
        return None
    return lambda *shape: shape == (len(matrix), len(matrix[0]))


def _may_be_pairs(data: Text) -> bool:
    try:
        pairs = read_pairs(data, "")[0]
    except InputError:
        return False
    try:
        return len(read_matrix(plain_text(data, "").rstrip(), "")[0]) == len(pairs[0])
    except InputError:
        return True


def strategy_names(sizes: Sequence[int]) -> list[list[str]]:
    """A letter for each player. Where the letters run out, all share x."""
    if len(sizes) > len(_PLAYERS):
        numbers = count(1)
        return [[f"x{next(numbers)}" for _ in range(size)] for size in sizes]
    return [[f"{_PLAYERS[i]}{k + 1}" for k in range(size)] for i, size in enumerate(sizes)]


def from_payoff_tables(
    tables: Sequence[Array], *, costs: bool = False, labels: Sequence[Sequence[str]] = ()
) -> Spec:
    """F is minus each strategy's expected payoff, or its expected cost.

    Args:
        tables: For each player, an array of Fractions with an axis for each player's strategies.
        costs: Whether the players minimise these numbers.
        labels: For the picture, each player's name and then those of the strategies.
    """
    sizes = tables[0].shape
    if sum(sizes) > limits.VARIABLES:
        raise InputError(
            f"The players have more than {limits.VARIABLES} strategies in all.", "game"
        )
    names = strategy_names(sizes)
    if len(sizes) == 2:
        sign, key = ("", "costs") if costs else ("-", "payoffs")
        named = labels or [("Row", *names[0]), ("Column", *names[1])]
        players = [
            Item("player", tuple(own), {"mix": mix, key: matrix})
            for own, mix, matrix in zip(named, "pq", "AB", strict=True)
        ]
        return Spec(
            (f"{sign}A q", f"{sign}B^T p"),
            ("p, q >= 0", "sum(p) = 1", "sum(q) = 1"),
            (f"p[1..{sizes[0]}]", f"q[1..{sizes[1]}]"),
            parameters={"A": tables[0].tolist(), "B": tables[1].tolist()},
            picture=tuple(map(str, players)),
        )
    if 2 < len(sizes) <= len(_PLAYERS) and len(sizes) * tables[0].size <= _MOST_IN_MATRICES:
        return _with_matrices(tables, "" if costs else "-")
    F = [
        _expected(np.asarray(row if costs else -row), names[:player] + names[player + 1 :])
        for player, table in enumerate(tables)
        for row in np.moveaxis(table, player, 0)
    ]
    variables = [name for own in names for name in own]
    constraints = (f"{', '.join(variables)} >= 0", *(f"{' + '.join(own)} = 1" for own in names))
    return Spec(tuple(F), constraints, tuple(variables))


def _with_matrices(tables: Sequence[Array], sign: str) -> Spec:
    """A player's matrix has a row for each strategy, and a column for each play of the others."""
    sizes = tables[0].shape
    players = _PLAYERS[: len(sizes)]
    F, matrices = [], {}
    for player, (table, matrix) in enumerate(zip(tables, _MATRICES, strict=False)):
        matrices[matrix] = np.moveaxis(table, player, 0).reshape(sizes[player], -1).tolist()
        others = [other for other in range(len(sizes)) if other != player]
        strides = [math.prod(sizes[o] for o in others[k + 1 :]) for k in range(len(others))]
        steps = (
            f"{stride}({_INDICES[o]} - 1)" for o, stride in zip(others[:-1], strides, strict=False)
        )
        text = f"{matrix}[{_INDICES[player]}, {' + '.join([*steps, _INDICES[others[-1]]])}]"
        for other in reversed(others):
            index = _INDICES[other]
            text = f"sum({players[other]}[{index}] {text} for {index} = 1..{sizes[other]})"
        F.append(f"{sign}{text} for {_INDICES[player]} = 1..{sizes[player]}")
    return Spec(
        tuple(F),
        (f"{', '.join(players)} >= 0", *(f"sum({player}) = 1" for player in players)),
        tuple(f"{player}[1..{size}]" for player, size in zip(players, sizes, strict=True)),
        parameters=matrices,
    )


def _expected(table: Array, others: Sequence[Sequence[str]]) -> str:
    """The table's mean under the other players' probabilities, with a bracket for each player."""
    if len(others) <= 1:
        return linear_form(table.ravel().tolist(), others[0] if others else [""])
    inner = zip(others[0], (_expected(row, others[1:]) for row in table), strict=True)
    return " + ".join(f"{name}*({text})" for name, text in inner if text != "0") or "0"
