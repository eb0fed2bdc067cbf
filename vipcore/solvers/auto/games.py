"""Recognises a game of two players, and lists all its equilibria in exact arithmetic.

The extreme equilibria are the pairs of vertices of the two best-response polytopes at which each
strategy is unused or a best response. Pairs that share a vertex span a continuum. See Avis,
Rosenberg, Savani and von Stengel, "Enumeration of Nash equilibria for two-player games" (2010).
"""

from collections import defaultdict
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from vipcore.arrays import Array
from vipcore.exact.linear import CONSTANT, Constraints, Form
from vipcore.exact.tableau import whole_numbers
from vipcore.exact.vertices import Vertices, vertices
from vipcore.solvers.auto.exact import proved_solutions
from vipcore.solvers.base import Outcome, Run, Step, Stop
from vipcore.solvers.multistart.collector import list_in_order
from vipcore.wording import count

Pair = tuple[int, int]  # an extreme equilibrium, as a vertex of each polytope

_MOST_DRAWN = 64
_MOST_EXTREME = 70_000
_MOST_BITS = 900  # of a determinant, so that a ratio of two is a float
_ALONG = 25  # points on a continuum, or more if it has more vertices


@dataclass(frozen=True)
class Game:
    """A game of two players.

    Args:
        variables: For each player, the variables that are the probabilities of the strategies.
        payoffs: For each player, a row for each own strategy with a column for each of the
            other's. They are shifted and scaled to whole numbers above 0, which changes no
            equilibrium.
    """

    variables: tuple[list[int], list[int]]
    payoffs: tuple[list[list[int]], list[list[int]]]

    @classmethod
    def recognised(cls, forms: list[Form], constraints: Constraints) -> "Game | None":
        """The game, if S is two simplices and F on each depends on the other alone."""
        n, rows = constraints.n, constraints.equalities
        blocks = [[j for j in range(n) if row[1 + j]] for row in rows]
        if len(rows) != 2 or not all(blocks) or sorted(blocks[0] + blocks[1]) != list(range(n)):
            return None
        if constraints.others or any(a and a != -row[0] for row in rows for a in row[1:]):
            return None
        signs = {(0,) * (1 + i) + (1,) + (0,) * (n - 1 - i) for i in range(n)}
        further = set(constraints.inequalities) - signs
        # A further constraint, such as x <= 1, is harmless if it holds at every vertex.
        if len(further) + n != len(constraints.inequalities) or any(
            row[0] + sum(min(row[1 + j] for j in block) for block in blocks) < 0 for row in further
        ):
            return None
        first, second = sorted(blocks)
        payoffs = _payoffs(forms, first, second), _payoffs(forms, second, first)
        if payoffs[0] is None or payoffs[1] is None:
            return None
        return cls((first, second), (payoffs[0], payoffs[1]))

    def profiles(self, first: Array, second: Array) -> Array:
        """Points x, from a batch of mixed strategies for each player."""
        points = np.empty((len(first), first.shape[1] + second.shape[1]))
        points[:, self.variables[0]], points[:, self.variables[1]] = first, second
        return points


@dataclass(kw_only=True, eq=False)
class BestResponses(Step):
    """The vertices of one player's polytope: the mixes at which the other's best replies change."""

    player: int  # 0 or 1
    vertices: int
    sample: Array  # some of them, each with an even mix of the other's best replies


@dataclass(kw_only=True, eq=False)
class Matching(Step):
    """The pairs of vertices that are best responses to each other."""

    extreme: int
    sample: Array


def _payoffs(forms: list[Form], own: list[int], other: list[int]) -> list[list[int]] | None:
    # Terms in the player's own variables are harmless if all the strategies share them.
    shared = [{j: forms[i][j] for j in own if forms[i].get(j)} for i in own]
    if shared.count(shared[0]) < len(shared):
        return None
    # The other's probabilities sum to 1, so a constant can be spread over them.
    costs = [forms[i].get(j, 0) for i in own for j in other]
    if any(constants := [forms[i].get(CONSTANT, 0) for i in own]):
        costs = [cost + constants[k // len(other)] for k, cost in enumerate(costs)]
    whole = whole_numbers(costs)
    top = max(whole) + 1
    if (top - min(whole)).bit_length() * min(len(own), len(other)) > _MOST_BITS:
        return None
    return [[top - c for c in whole[k : k + len(other)]] for k in range(0, len(whole), len(other))]


def enumerate_equilibria(
    run: Run, game: Game, most_bases: float
) -> Generator[Step, None, Outcome | None]:
    """Lists every equilibrium. It gives None if the polytopes have over `most_bases` bases."""
    limit = min(run.evaluations + most_bases, run.budget - 1)

    def spend(bases: int) -> bool:
        run.check()
        run.evaluations += bases
        return run.evaluations < limit

    polytopes: list[Vertices] = []
    for player in (0, 1):
        if (polytope := vertices(game.payoffs[1 - player], spend)) is None:
            return None
        polytopes.append(polytope)
        yield _best_responses(run, game, player, polytope)
    pairs = _matched(run, game, *polytopes)
    if pairs is None:
        return None
    rows = np.array(pairs).T
    extreme = game.profiles(polytopes[0].normalised(rows[0]), polytopes[1].normalised(rows[1]))
    walks = _connected_parts(pairs)
    paths = [_along(extreme[walk]) for walk in walks]
    solutions = proved_solutions(run, np.array([path[len(path) // 2] for path in paths]))
    if solutions is None:
        return None
    for i, (walk, path) in enumerate(zip(walks, paths, strict=True)):
        if len(walk) > 1:
            corners = np.unique(extreme[walk], axis=0)
            solutions[i] = replace(
                solutions[i], singular=True, continuum=path, extreme_points=corners
            )
    run.evaluations += 1
    list_in_order(run, [(solution, run.evaluations) for solution in solutions])
    yield Matching(
        x=run.solutions[0].x,
        value=np.nan,
        lines=("game",),
        extreme=len(pairs),
        sample=extreme[:_MOST_DRAWN],
    )
    sizes = " × ".join(str(len(own)) for own in game.variables)
    sentence = f"This is a {sizes} game, and its equilibria were listed in exact arithmetic."
    if len(pairs) > len(walks):
        sentence += f" It has {count(len(pairs), 'extreme equilibrium', 'extreme equilibria')}."
    return Outcome(Stop.FINISHED, sentence, complete=True)


def _best_responses(run: Run, game: Game, player: int, polytope: Vertices) -> BestResponses:
    total = len(polytope.rays)
    rows = np.arange(0, total, -(-total // _MOST_DRAWN))
    replies = (polytope.tight[rows, None] >> np.arange(len(game.variables[1 - player]))) & 1
    mixes = [polytope.normalised(rows), replies / replies.sum(axis=1, keepdims=True)]
    sample = game.profiles(*mixes[:: -1 if player else 1])
    return BestResponses(
        x=sample[0], value=np.nan, lines=("game",), player=player, vertices=total, sample=sample
    )


def _matched(run: Run, game: Game, first: Vertices, second: Vertices) -> list[Pair] | None:
    """The pairs at which every strategy is unused or a best response; None if too many."""
    m, n = map(len, game.variables)
    # A bit for each strategy of the two players. One side must supply those that the other lacks.
    lacking = ((1 << m + n) - 1) ^ (first.zeros | first.tight << m)
    supplied = second.tight | second.zeros << m
    plain = np.bitwise_count(lacking) == n, np.bitwise_count(supplied) == n
    # In a nondegenerate game each side has just enough bits, and a look-up finds its partner.
    partner = dict(zip(supplied.tolist(), range(len(supplied)), strict=True))
    pairs = [
        (i, partner[bits])
        for i, bits in zip(plain[0].nonzero()[0].tolist(), lacking[plain[0]].tolist(), strict=True)
        if bits in partner
    ]
    for i in (~plain[0]).nonzero()[0].tolist():
        pairs += [(i, j) for j in ((lacking[i] & ~supplied == 0) & plain[1]).nonzero()[0].tolist()]
        if len(pairs) > _MOST_EXTREME:
            return None
    for j in (~plain[1]).nonzero()[0].tolist():
        run.check()
        pairs += [(i, j) for i in (lacking & ~supplied[j] == 0).nonzero()[0].tolist()]
        if len(pairs) > _MOST_EXTREME:
            return None
    return pairs


def _connected_parts(pairs: list[Pair]) -> list[list[int]]:
    """For each connected set of equilibria, a walk that visits all its pairs, by their places.

    Consecutive pairs share one player's mix, so the whole segment between them is in equilibrium.
    """
    sharing: defaultdict[Pair, list[int]] = defaultdict(list)
    for place, (i, j) in enumerate(pairs):
        sharing[0, i].append(place)
        sharing[1, j].append(place)

    def lists(place: int) -> list[list[int]]:
        return [sharing[side, vertex] for side, vertex in enumerate(pairs[place])]

    walks, seen = [], set()
    # A pair with few neighbours is an end, from which the walk seldom has to turn back.
    for start in sorted(range(len(pairs)), key=lambda place: sum(map(len, lists(place)))):
        if start in seen:
            continue
        seen.add(start)
        walk, trail, length = [start], [start], 1
        while trail:
            if waiting := next(filter(None, lists(trail[-1])), None):
                if (place := waiting.pop()) not in seen:
                    seen.add(place)
                    trail.append(place)
                    walk.append(place)
                    length = len(walk)
            else:
                trail.pop()
                walk += trail[-1:]
        walks.append(walk[:length])
    return walks


def _along(corners: Array) -> Array:
    """The polyline through the corners, with points in between."""
    if len(corners) == 1:
        return corners
    parts = -(-(_ALONG - 1) // (len(corners) - 1))
    shares = (np.arange(parts) / parts)[:, None]
    between = corners[:-1, None] + shares * np.diff(corners, axis=0)[:, None]
    return np.vstack([*between, corners[-1]])
