"""Reads a game in strategic form from a file of the Gambit Project (.nfg, version 1).

The payoffs are listed for each profile of strategies, or as numbered outcomes that the profiles
refer to. In both forms the first player's strategy changes fastest.
"""

import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from vipcore import limits, wording
from vipcore.builders.games import from_payoff_tables, strategy_names
from vipcore.builders.numbers import MINUS_SIGNS, exact
from vipcore.errors import InputError
from vipcore.spec import Spec

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}"]|[^\s{}",]++', re.DOTALL)


def is_gambit(text: str) -> bool:
    return re.match(r"\s*[NE]FG\s+[^\s=]", text, re.IGNORECASE) is not None


class _Reader:
    """The file's tokens in order. A comma counts as a space, as it does for Gambit."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.place = text, list(_TOKEN.finditer(text)), 0

    @property
    def next(self) -> str:
        return self.tokens[self.place][0] if self.place < len(self.tokens) else ""

    def error(self, cause: str) -> InputError:
        start = self.tokens[min(self.place, len(self.tokens) - 1)].start() if self.tokens else 0
        return InputError(cause, "game", self.text.count("\n", 0, start) + 1)

    def missing(self, wanted: str) -> InputError:
        if self.next == '"':
            return self.error("This quotation mark is never closed.")
        found = f"'{self.next[:30]}' stands here" if self.next else "the file ends here"
        return self.error(f"Expected {wanted}, but {found}.")

    def take(self, *words: str) -> bool:
        is_there = self.next.upper() in words
        self.place += is_there
        return is_there

    def need(self, wanted: str, *words: str) -> None:
        if not self.take(*words):
            raise self.missing(wanted)

    def label(self) -> str | None:
        if len(token := self.next) < 2 or token[0] != '"':
            return None
        self.place += 1
        return " ".join(re.sub(r'\\(["\\])', r"\1", token[1:-1]).split())

    def labels(self, what: str) -> list[str]:
        self.need(f"{{ before the {what}", "{")
        found = list(iter(self.label, None))
        self.need(f"the {what} in quotation marks, and then }}", "}")
        return found

    def number(self, wanted: str) -> Fraction:
        if (value := exact(self.next.translate(MINUS_SIGNS))) is None:
            raise self.missing(wanted)
        self.place += 1
        return value

    def whole(self, wanted: str, low: int, high: int) -> int:
        wanted += f" from {low} to {high}"
        value = self.number(wanted)
        if value.denominator != 1 or not low <= value <= high:
            self.place -= 1
            raise self.missing(wanted)
        return int(value)


def from_nfg(text: str) -> Spec:
    """The game's Nash equilibria, in the strategies' probabilities, player by player."""
    reader = _Reader(text if '"' in text else re.sub("[“”„]", '"', text))
    if reader.take("EFG"):
        raise InputError(
            "This game is a tree. In Gambit, export its strategic form as .nfg.", "game"
        )
    for words in (("NFG",), ("1",), ("R", "D")):
        reader.need("the heading NFG 1 R", *words)
    if (title := reader.label()) is None:
        raise reader.missing("the game's title in quotation marks")
    players = reader.labels("players' names")
    strategies = _strategies(reader, len(players))
    comment = reader.label()
    sizes = [len(own) for own in strategies]
    outcomes = _outcomes(reader, len(players)) if reader.next == "{" else None
    profiles, payoffs = math.prod(sizes), []
    for k in range(1, profiles + 1):
        if outcomes is None:
            wanted = f"a payoff for profile {k:,} of {profiles:,}"
            payoffs.append([reader.number(wanted) for _ in players])
        else:
            wanted = f"the outcome of profile {k:,} of {profiles:,}, a number"
            payoffs.append(outcomes[reader.whole(wanted, 0, len(outcomes) - 1)])
    if reader.next:
        raise reader.error(
            f"'{reader.next[:30]}' is left over after the game's "
            f"{wording.count(profiles, 'profile')}. Check the numbers of strategies, and write "
            "decimals with a point."
        )
    tables = [
        np.array(own, dtype=object).reshape(sizes, order="F") for own in zip(*payoffs, strict=True)
    ]
    description = " ".join(filter(None, [comment, _key(players, strategies)]))
    labels = [
        [(label or str(k or f"Player {i}"))[: limits.NAME_LENGTH] for k, label in enumerate(own)]
        for i, own in enumerate(([a, *b] for a, b in zip(players, strategies, strict=True)), 1)
    ]
    return replace(from_payoff_tables(tables, labels=labels), name=title, description=description)


def _strategies(reader: _Reader, players: int) -> list[list[str]]:
    reader.need("{ before the strategies", "{")
    found: list[list[str]] = []
    while not reader.take("}"):
        if reader.next == "{":
            found.append(reader.labels("strategies' names"))
        else:
            found.append([""] * reader.whole("a count of strategies", 1, limits.VARIABLES))
        if sum(map(len, found)) > limits.VARIABLES:
            raise reader.error(f"The players have more than {limits.VARIABLES} strategies in all.")
    reader.place -= 1
    if len(found) != players:
        named = wording.count(players, "player")
        raise reader.error(f"The file names {named}, but gives strategies for {len(found)}.")
    if not found or not all(found):
        raise reader.error("A game needs a player, and every player needs a strategy.")
    reader.place += 1
    return found


def _outcomes(reader: _Reader, players: int) -> list[list[Fraction]]:
    """The payoffs of each outcome, by its number. Outcome 0 pays nothing."""
    found = [[Fraction(0)] * players]
    reader.take("{")
    while not reader.take("}"):
        reader.need("{ before an outcome, or } after the last", "{")
        reader.label()
        payoffs = wording.count(players, "payoff")
        found.append([reader.number(f"an outcome's {payoffs}") for _ in range(players)])
        reader.need(f"}} after an outcome's {payoffs} (decimals need a point)", "}")
    return found


def _key(players: list[str], strategies: list[list[str]]) -> str:
    """Says which variable is the probability of which strategy."""
    sentences = []
    names = strategy_names([len(own) for own in strategies])
    for i, (player, labels, own) in enumerate(zip(players, strategies, names, strict=True), 1):
        listed = [
            name if label in ("", str(k)) else f"{name} ({label})"
            for k, (name, label) in enumerate(zip(own, labels, strict=True), 1)
        ]
        who = player if player and not player.isdigit() else f"Player {i}"
        sentences.append(f"{who} plays with the probabilities {', '.join(listed)}.")
    return " ".join(sentences)
