"""A network: its links as wide as their flows, and each demand's paths with their times."""

import re
from typing import Any

import numpy as np

from vipcore.analysis.traffic import SystemOptimum, differ_only_in_paths, system_optimum
from vipcore.arrays import Array
from vipcore.picture import Network
from vipcore.problem import Problem
from vipview.drawing import Drawing, Shapes, Table, Words, shading, verbatim, without_noise, written
from vipview.scene import Scene
from vipview.views.common import final_states
from vipview.views.layout import link_points, node_places

CLOSED = re.compile(r"#\s*link (\d{1,4}) is closed")  # the comment on a constraint that closes one
_CURVE = np.linspace(0, 1, 15)
_LABEL_PLACES = np.array([0.42, 0.34, 0.52, 0.27, 0.62, 0.2, 0.72, 0.8])
_BESIDE_LINK = np.array([[0, 0.05], [0, -0.05], [0, 0.08], [0, -0.08]])  # if it is too short
_ARROW = np.array([0.76, 0.77, 0.78])
_THINNEST, _WIDEST = 2.0, 16.0  # pixels


def closed_links(problem: Problem) -> set[int]:
    """The indices of the links that a constraint says it closes."""
    lines = (line for line in problem.spec.constraints if line.partition("#")[0].strip())
    return {int(found[1]) - 1 for line in lines if (found := CLOSED.search(line))}


def draw(scene: Scene, points: Array) -> Drawing:
    problem, network = scene.problem, scene.problem.picture
    assert isinstance(network, Network)
    flow, time, toll = (
        without_noise(network.flow(points)),
        network.time(points),
        network.toll(points),
    )
    places, closed = node_places(network), closed_links(problem)
    is_open = np.array([k not in closed for k in range(len(network.links))])
    along = link_points(places, network.links, np.concatenate([_CURVE, _LABEL_PLACES, _ARROW]))
    curves, labels, arrows = np.split(along, np.cumsum([len(_CURVE), len(_LABEL_PLACES)]), axis=1)
    labels = np.hstack([labels, curves[:, [len(_CURVE) // 2]] + _BESIDE_LINK])
    ends = final_states(scene)
    largest = np.nan_to_num(np.abs(flow[ends]), posinf=0).max() or 1.0
    widest = min(_WIDEST, 70 / np.sqrt(len(is_open)) + 2)
    widths = _THINNEST + (widest - _THINNEST) * np.nan_to_num(np.abs(flow) / largest).clip(0, 1.5)
    finite = np.nan_to_num(time[ends], posinf=0, neginf=0)
    word = network.cost_word
    shades, ramp = shading(time, f"{word} on a link", min(finite.min(), 0), finite.max())
    keys = [f"link{k + 1}" for k in range(len(is_open))]
    look: dict[str, Any] = {"sizes": widths, "shades": shades if word else None, "keys": keys}
    opacity = np.where(flow == 0, 0.5, 1.0) * is_open
    legend = f"link: flow ({word}{' + toll' * bool(toll.any())})" if word else "link: flow"
    short, long = _link_words(network, is_open, flow, time, toll)
    equilibrium = scene.solutions[0].x if scene.solutions else None
    optimum = system_optimum(problem, equilibrium) if scene.tells_ahead else None
    low = np.minimum(curves.min(axis=(0, 1)), 0) - 0.07 - [0, 0.08 * bool(network.readings)]
    high = np.maximum(curves.max(axis=(0, 1)), 1) + 0.07
    high[1] += 0.13 * bool(network.paths and word)
    shapes = [
        Shapes("lines", "road", curves, legend, opacity=opacity, notes=long, **look),
        Shapes("arrows", "road", arrows, opacity=np.ceil(opacity), **look),
        Shapes(
            "lines", "closed", curves, "closed" * bool(closed), opacity=1.0 - is_open, keys=keys
        ),
        *_aims(scene, network, curves, len(points), (widest - _THINNEST) / largest),
        Shapes("texts", "words", places[:, None], texts=Words(network.nodes), box="ring"),
        *_readings(network, places, points),
        *_totals(network, points, optimum, low, high),
        Shapes("texts", "words", labels, texts=short, box="paper", keys=keys),
    ]
    caption = "A link's width shows its flow."
    if differ_only_in_paths(problem, scene.solutions):
        caption += " The tables show one of many ways to split these link flows among the paths."
    tables = _path_tables(problem, network, points, is_open, time, toll)
    return Drawing(
        "network",
        low.tolist(),
        high.tolist(),
        shapes,
        tables + ([_optimum_table(network, optimum, flow, keys)] if optimum else []),
        ramp=ramp if word else None,
        caption=caption,
        handles={f"node {x}": at.tolist() for x, at in zip(network.nodes, places, strict=True)},
        tools={"close": "closes a link", "toll": "tolls it"},
    )


def _aims(scene: Scene, network: Network, curves: Array, states: int, unit: float) -> list[Shapes]:
    """The flows that a step of Frank and Wolfe's method moves towards."""
    if not (
        aims := {k: frame.aim for k, frame in enumerate(scene.frames) if frame.aim is not None}
    ):
        return []
    flows = np.zeros((states, len(curves)))
    flows[list(aims)] = without_noise(network.flow(np.array([*aims.values()])))
    widths = np.where(flows > 0, 1.5 + (0.3 * unit * flows).clip(0, 5), 0)
    best = "quickest" if network.cost_word == "time" else "cheapest"
    label = f"all-or-nothing $y$: all take the path that was {best} before this step"
    return [Shapes("lines", "aim", curves, label, widths)]


def _link_names(network: Network) -> list[str]:
    return [
        verbatim(f"{network.nodes[tail]} → {network.nodes[head]}") for tail, head in network.links
    ]


def _link_words(
    network: Network, is_open: Array, flow: Array, time: Array, toll: Array
) -> tuple[Words, Words]:
    """What stands on each link, and what it says when it is pointed at."""
    short, long, numbers = [], [], []
    for k, name in enumerate(_link_names(network)):
        shown = {"flow": flow, network.cost_word: time, "toll" * bool(toll[:, k].any()): toll}
        shown = {word: values for word, values in shown.items() if word and is_open[k]}
        rest = " + ".join(["{}"] * (len(shown) - 1))
        short.append(f"{{}} ({rest})" if rest else "{}" if shown else "closed")
        long.append(f"Link {k + 1}, {name}\n" + ", ".join(f"{word} {{}}" for word in shown))
        numbers += [values[:, k] for values in shown.values()]
    columns = np.reshape(numbers, (-1, len(flow))).T
    return Words(short, columns), Words(long, columns, digits=5)


def _readings(network: Network, places: Array, points: Array) -> list[Shapes]:
    """Numbers such as a market's price, beneath its node or else above it."""
    if not network.readings:
        return []
    order = np.argsort([node for node, _ in network.readings], kind="stable")
    lines: dict[int, list[str]] = {}
    for node, name in (network.readings[k] for k in order):
        lines.setdefault(node, []).append(f"{verbatim(name)} {{}}")
    texts = Words([", ".join(x) for x in lines.values()], network.reading(points)[:, order])
    spots = places[list(lines)][:, None] + [[0, y] for y in (-0.075, -0.1, -0.13, 0.075, 0.1, 0.13)]
    return [Shapes("texts", "reading", spots, texts=texts, box="paper")]


def _totals(
    network: Network, points: Array, optimum: SystemOptimum | None, low: Array, high: Array
) -> list[Shapes]:
    """Texts in the upper corners. On a phone the second goes beneath the first."""
    if not (network.paths and network.cost_word):
        return []
    words = Words([f"Total {network.cost_word} {{}}"], network.total(points), digits=4)
    shapes = [Shapes("texts", "words", np.array([low[0], high[1]]), texts=words, side=(1, -1))]
    if optimum:
        name = "System optimum" if optimum.is_convex else "A local system optimum"
        text = f"{name} {written(optimum.total, 4)}"
        if np.isfinite(optimum.price_of_anarchy):
            text += f", price of anarchy {written(optimum.price_of_anarchy, 4)}"
        places = high - [[0, 0], [0, 0.07], [0, 0.1]]
        shapes.append(Shapes("texts", "words", places, texts=Words([text]), side=(-1, -1)))
    return shapes


def _path_tables(
    problem: Problem, network: Network, points: Array, is_open: Array, time: Array, toll: Array
) -> list[Table]:
    """A table for each origin and destination, with the paths that end up in use first."""
    if not network.paths:
        return []
    crosses = np.zeros((len(is_open), len(network.paths)))
    for p, path in enumerate(network.paths):
        np.add.at(crosses[:, p], list(path.links), 1)
    usable = ~is_open @ crosses == 0
    flows = without_noise(network.path_flow(points))
    columns = {"flow": flows}
    if network.cost_word:
        columns[network.cost_word] = _along(time, crosses)
        columns |= _deciding_cost(
            problem, network, points, _along(time, crosses), _along(toll, crosses)
        )
    trips: dict[str, list[int]] = {}
    stops = [network.stops(path) for path in network.paths]
    for p in np.argsort(flows[-1] == 0, kind="stable"):
        trips.setdefault(f"{stops[p][0]} → {stops[p][-1]}", []).append(p)
    tables = []
    for title, own in sorted(trips.items(), key=lambda trip: min(trip[1])):
        rows = ["\t".join(["path", *columns])]
        for p in own:
            name = verbatim(
                " ".join(stops[p]) if max(map(len, stops[p])) < 3 else "–".join(stops[p])
            )
            if stops.count(stops[p]) > 1:  # parallel links
                name += f" (link {', '.join(str(k + 1) for k in network.paths[p].links)})"
            rows.append(name + ("\t{}" * len(columns) if usable[p] else "\tclosed"))
        shown = [p for p in own if usable[p]]
        numbers = np.stack([*columns.values()], axis=2)[:, shown].reshape(len(points), -1)
        emphasis = np.pad(np.where(flows[:, own] > 0, 1, -1), ((0, 0), (1, 0)))[..., None]
        lights = [[], *([f"link{k + 1}" for k in network.paths[p].links] for p in own)]
        tables.append(Table(Words(rows, numbers, digits=4), emphasis, lights, title))
    return tables


def _along(values: Array, crosses: Array) -> Array:
    """Each path's sum. It is undefined only if one of its own links is."""
    is_bad = ~np.isfinite(values)
    return np.where(is_bad @ crosses > 0, np.nan, np.where(is_bad, 0, values) @ crosses)


def _deciding_cost(
    problem: Problem, network: Network, points: Array, time: Array, toll: Array
) -> dict[str, Array]:
    """F, under its proper name, if it is not the travel time: that is what a solution levels."""
    variables = [path.variable for path in network.paths if path.variable is not None]
    if len(variables) < len(network.paths):
        return {"with tolls": time + toll} if toll.any() else {}
    F = problem.evaluate(points)[:, variables]

    def is_F(values: Array) -> bool:
        return np.allclose(values, F, rtol=1e-9, atol=0, equal_nan=True)

    if is_F(time):
        return {}
    if is_F(time + toll):
        return {"with tolls": F}
    return {"marginal" if is_F(network.total.derivative(points)[:, variables]) else "F": F}


def _optimum_table(network: Network, optimum: SystemOptimum, flow: Array, keys: list[str]) -> Table:
    best, tolls = without_noise(np.array([optimum.flow, optimum.tolls]))
    names = _link_names(network)
    rows = [
        f"{name}{f' (link {k + 1})' * (names.count(name) > 1)}\t{{}}\t{written(x)}\t{written(toll)}"
        for k, (name, x, toll) in enumerate(zip(names, best, tolls, strict=True))
    ]
    words = Words(["link\tflow\toptimal\ttoll", *rows], flow)
    return Table(
        words, None, [[], *([key] for key in keys)], "The optimum, and tolls that lead to it"
    )
