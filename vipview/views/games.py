"""A game of two players: best responses, or a payoff table with envelopes or probabilities."""

from dataclasses import replace

import numpy as np

from vipcore.arrays import Array
from vipcore.picture import Game
from vipview.drawing import Axis, Drawing, Shapes, Table, Words, verbatim, without_noise, written
from vipview.scene import Scene
from vipview.views.common import placed, span_of
from vipview.views.responses import response_plot

_MOST_TABULATED = 20  # strategies of a player
_BENEATH_TICKS = np.array([0.045, 0.06, 0.075, 0.09])  # the places that an axis's name tries
# The left, bottom, right and top of each plot, by their number.
_BOXES = {
    2: [(0.08, 0.11, 0.47, 0.92), (0.59, 0.11, 0.98, 0.92)],
    3: [(0.08, 0.13, 0.58, 0.92), (0.69, 0.64, 0.98, 0.92), (0.69, 0.13, 0.98, 0.41)],
}


def draw(scene: Scene, points: Array) -> Drawing:
    game = scene.problem.picture
    assert isinstance(game, Game)
    plots = [response_plot(scene, game, points)] if game.variables else []
    if not game.mixes:
        return plots[0]
    mixes = [without_noise(mix.probabilities(points)) for mix in game.mixes]
    # Each player's table, with a row for each of the own strategies.
    tables = [game.mixes[0].payoffs, game.mixes[1].payoffs.T]
    expected = [mixes[1 - k] @ tables[k].T for k in range(2)]
    is_best = []
    for k, mix in enumerate(game.mixes):
        noise = 1e-6 * np.abs(tables[k]).max()
        expected[k] = np.where(np.abs(expected[k]) < noise, 0, expected[k])
        gains = -expected[k] if mix.are_costs else expected[k]
        is_best.append(gains >= gains.max(axis=1, keepdims=True) - noise)
    for k in range(2):
        if mixes[k].shape[1] == 2:
            plots.append(_envelope(game, k, tables[1 - k], mixes[k][:, 0]))
        else:
            plots.append(_probabilities(game, k, mixes[k], expected[k], is_best[k]))
    whole = _side_by_side(plots)
    whole.caption = "At an equilibrium each player uses only strategies that are best responses."
    if max(tables[0].shape) <= _MOST_TABULATED:
        whole.tables = [_payoff_table(game, mixes, expected, is_best)]
        whole.caption += " The table marks those."
    return whole


def _noun(game: Game, player: int) -> str:
    return "cost" if game.mixes[player].are_costs else "payoff"


def _envelope(game: Game, player: int, payoffs: Array, share: Array) -> Drawing:
    """What each strategy of the other player earns against a mix of this one's two strategies."""
    other, sign = game.mixes[1 - player], -1 if game.mixes[1 - player].are_costs else 1
    start, rise = payoffs[:, 1], payoffs[:, 0] - payoffs[:, 1]
    crossings = ((start[:, None] - start) / (rise - rise[:, None])).ravel()
    corners = np.unique([0, 1, *crossings[(crossings > 0) & (crossings < 1)]])

    def best(shares: Array) -> Array:
        return sign * (sign * (start + shares[:, None] * rise)).max(axis=1)

    def along(shares: Array) -> Array:
        return placed(shares, start[:, None] + shares * rise[:, None])

    low, high = span_of([payoffs], 0.1)
    now = share.clip(0, 1)
    shapes = [
        Shapes(
            "lines", "envelope", placed(corners, best(corners)), "envelope of the best responses"
        ),
        Shapes("lines", "trail", along(np.array([0.0, 1.0]))),
        Shapes("lines", "ghost", placed(now[:, None], np.array([low, high]))[:, None]),
        Shapes("points", "current", placed(now, best(now))[:, None, None], "current mix"),
        Shapes(
            "texts",
            "words",
            along(np.array([0.8, 0.2, 0.65, 0.35, 0.92, 0.08])),
            texts=Words(other.strategies),
            box="paper",
        ),
    ]
    chosen = f"{game.names[player]}: chance of {game.mixes[player].strategies[0]}"
    earned = f"{game.names[1 - player]}'s {_noun(game, 1 - player)}"
    axes = Axis.between(0, 1, chosen, 2), Axis.between(low, high, earned, 5)
    return Drawing("responses", [0, low], [1, high], shapes, axes=axes)


def _probabilities(game: Game, player: int, mix: Array, expected: Array, is_best: Array) -> Drawing:
    names, i = game.mixes[player].strategies, np.arange(mix.shape[1])
    corners = placed(
        i[:, None] + [-0.35, -0.35, 0.35, 0.35], mix.clip(0, 1)[..., None] * [0, 1, 1, 0]
    )
    words = [
        f"{verbatim(name)}: chance {{}}, expected {_noun(game, player)} {{}}" for name in names
    ]
    notes = Words(words, np.stack([mix, expected], axis=2).reshape(len(mix), -1))
    shapes = [
        Shapes(
            "areas", "columns-2", corners, "a best response", opacity=1.0 * is_best, notes=notes
        ),
        Shapes(
            "areas", "columns-1", corners, "not a best response", opacity=1.0 - is_best, notes=notes
        ),
        Shapes(
            "texts",
            "words",
            placed(i, mix.clip(0, 1))[:, :, None],
            texts=Words(["{}"] * len(i), mix),
            side=(0, 1),
        ),
    ]
    axes = Axis(game.names[player], i.tolist(), names), Axis.between(0, 1, "chance", 5)
    return Drawing("responses", [-0.6, 0], [len(i) - 0.4, 1.08], shapes, axes=axes)


def _side_by_side(plots: list[Drawing]) -> Drawing:
    """Several plots in one drawing, with their frames and ticks as shapes."""
    shapes, ticks = [], []

    def text(words: list[str], x: Array, y: Array, side: tuple[int, int]) -> Shapes:
        return Shapes(
            "texts", "ticks", placed(x, y).reshape(len(words), -1, 2), texts=Words(words), side=side
        )

    for plot, (left, bottom, right, top) in zip(plots, np.array(_BOXES[len(plots)]), strict=True):
        assert plot.axes is not None
        scale = np.array([right - left, top - bottom]) / np.subtract(plot.high, plot.low)
        shift = [left, bottom] - scale * plot.low
        frame = placed(
            np.array([left, right, right, left, left]), np.array([bottom, bottom, top, top, bottom])
        )
        shapes.append(Shapes("lines", "ticks", frame, opacity=np.full(1, 0.5)))
        for each in plot.shapes:
            moved = each.points * scale + shift
            shapes.append(replace(each, points=moved.clip([left, bottom], [right, top])))
        across, up = plot.axes
        ticks += [
            text([up.title], left - 0.05, top + 0.01, (1, 1)),
            text(
                list(across.texts), np.array(across.places) * scale[0] + shift[0], bottom, (0, -1)
            ),
            text([across.title], (left + right) / 2, bottom - _BENEATH_TICKS, (0, -1)),
            text(list(up.texts), left, np.array(up.places) * scale[1] + shift[1], (-1, 0)),
        ]
    return Drawing("responses", [0, 0], [1, 1], [*ticks, *shapes])


def _payoff_table(
    game: Game, mixes: list[Array], expected: list[Array], is_best: list[Array]
) -> Table:
    first, second = game.mixes
    rows = ["\t".join(["", *map(verbatim, second.strategies), "chance", "expected"])]
    for name, *payoffs in zip(first.strategies, first.payoffs, second.payoffs, strict=True):
        cells = (f"{written(a, 4)}, {written(b, 4)}" for a, b in zip(*payoffs, strict=True))
        rows.append("\t".join([verbatim(name), *cells, "{}", "{}"]))
    rows += [name + "\t{}" * len(second.strategies) for name in ("chance", "expected")]
    margin = np.stack([mixes[0], expected[0]], axis=2).reshape(len(mixes[0]), -1)
    emphasis = np.zeros((len(margin), len(rows), len(second.strategies) + 3))
    is_played = mixes[0][:, :, None] * mixes[1][:, None] > 0
    emphasis[:, 1:-2, 1:-2] = np.where(is_played, 1, -1)
    emphasis[:, 1:-2, -1], emphasis[:, -1, 1:-2] = 2 * is_best[0], 2 * is_best[1]
    title = f"{_noun(game, 0).capitalize()}s: {game.names[0]} picks a row, {game.names[1]} a column"
    return Table(Words(rows, np.hstack([margin, mixes[1], expected[1]])), emphasis, title=title)
