"""Scenes made without a solver, so that the stage and the player are tested on their own."""

import numpy as np

import vipcore
from vipcore.merits.tunneling import Modification
from vipview.scene import Chart, Frame, Landscape, Layer, Level, Raster, Scene, Tree
from vipview.stage import plane_of

MARKUP = '<b>x</b> $y$ </script><img src="http://localhost:1/x">'

AWKWARD = {
    "simplex": (["y - z", "z - x", "x - y"], ["x >= 0", "y >= 0", "z >= 0", "x + y + z = 1"]),
    "polytope": (
        ["x - y - 0.3", "y + x - 1", "z - 2"],
        ["0 <= x <= 1", "0 <= y <= 1", "0 <= z <= 1", "x + y + z <= 2"],
    ),
    "ball": (["x - 2", "y", "z - 1"], ["x^2 + y^2 + z^2 <= 1"]),
    "tetrahedron": (
        ["a - b", "b - c", "c - d", "d - a"],
        ["a >= 0", "b >= 0", "c >= 0", "d >= 0", "a + b + c + d = 1"],
    ),
    "line": (["x - 0.3", "y - 0.5"], ["x >= 0", "y >= 0", "x + y = 1"]),
    "point": (["x", "y"], ["x = 1", "y = 2"]),
    "fixed": (["x - 1", "y"], ["0 <= x <= 3", "2 <= y <= 2"]),
    "quadrant": (["x + 3", "y - 1"], ["x >= 0", "y >= 0"]),
    "free": (["x - y", "x + y"], []),
    "parabola": (["x - 1", "y"], ["y >= x^2"]),
    "moving": (
        ["2*x + 8*y/3 - 34", "2*y + 5*x/4 - 24.25"],
        ["0 <= x <= 10", "0 <= y <= 10", "x + y' <= 15", "x' + y <= 15"],
    ),
    "undefined": (["log(x)", "sqrt(y) - 1"], ["-1 <= x <= 2", "-1 <= y <= 2"]),
    "tiny": (["x - 3e-10", "y - 5e-10"], ["0 <= x <= 1e-9", "0 <= y <= 1e-9", "x + y <= 1.5e-9"]),
    "huge": (["x - 3e8", "y - 5e8"], ["0 <= x <= 1e9", "0 <= y <= 1e9"]),
    "uneven": (["x - 3e-10", "y - 5"], ["0 <= x <= 1e-9", "0 <= y <= 10"]),
    "wiggle": (["sin(3*x) + 0.3*x"], ["-2 <= x <= 3"]),
}


def problem_named(name):
    return vipcore.Problem(*AWKWARD[name]) if name in AWKWARD else vipcore.load(name)


def residual(problem):
    def squared(points):
        return (problem.set.natural_map(points, problem.evaluate(points)) ** 2).sum(axis=1)

    return Landscape("Squared residual", squared, only_on_set=True)


def descend(problem, points, length=0.15):
    return problem.set.project(points - length * np.nan_to_num(problem.evaluate(points)))


def walk(problem, steps=12, length=0.3):
    """Projected steps, with a mark of every shape."""
    path = [problem.start]
    for _ in range(steps - 1):
        path.append(descend(problem, path[-1][None], length)[0])
    path, k = np.array(path), np.arange(steps)
    low, high = problem.window
    radii = (0.2 * 0.85**k)[:, None] * (high - low)
    ahead = path - length * np.nan_to_num(problem.evaluate(path))
    landscape = residual(problem)
    layers = [
        Layer("Trust region", "regions", "region", np.stack([path - radii, path + radii], 1), k, k),
        Layer(
            "Reach", "balls", "cone", np.column_stack([path, radii[:, 0] / 3]), k, k, hidden=True
        ),
        Layer("Step along −F", "arrows", "gradient", np.stack([path, ahead], 1), k, k),
        Layer(
            "Projection",
            "segments",
            "projection",
            np.stack([ahead[:-1], path[1:]], 1),
            k[1:] - 1,
            k[1:] - 1,
        ),
        Layer("Path", "path", "path", path, k),
        Layer("Start", "points", "start", path[:1], notes=[MARKUP]),
        Layer("Current point", "points", "current", path, k, k, ids=0 * k),
        Layer("End", "points", "solution", path[-1:], steps - 1),
    ]
    text = "The step along −F left S and was projected back, so the residual is now {:.3g}."
    values = landscape.function(path)
    frames = [
        Frame(
            f"Iteration {i}", text.format(values[i]), round(3 * i / length), "Fifth" * (i % 5 == 4)
        )
        for i in range(steps)
    ]
    frames[2].inside, frames[3].text = "Look inside this step", MARKUP
    charts = [Chart("Residual", {"θ": values}, log=True), Chart("Radius", {"δ": radii[:, 0]})]
    return Scene(problem, f"Steps of {length}", landscape, layers, frames, charts, focus=path[-1])


def swarm(problem, steps=200, size=30, every=10):
    """A gliding population, with a new hump and tunnel every few frames."""
    rng, (low, high) = np.random.default_rng(0), problem.window
    members, modifications = [problem.set.project(rng.uniform(low, high, (size, problem.n)))], []
    frames, width = [], float((high - low).max())
    for i in range(steps):
        placed = i % every == every - 1
        if placed:
            centre = members[-1][len(modifications) % size]
            modifications.append(
                Modification(centre, 0.3, 0.05 * width, 1.0, 0.07 * width, "A trap")
            )
        frames.append(
            Frame(f"Generation {i}", "Members move.", size * i, "Hump" * placed, len(modifications))
        )
        members.append(
            descend(problem, members[-1] + rng.normal(0, 0.01 * width, members[0].shape))
        )
    when, points = np.repeat(np.arange(steps), size), np.vstack(members[:-1])
    layer = Layer(
        "Population", "points", "member", points, when, when, np.tile(np.arange(size), steps)
    )
    spread = [np.std(each, axis=0).mean() for each in members[:-1]]
    charts = [
        Chart("Best fitness", {"best": np.geomspace(1, 1e-9, steps)}, log=True),
        Chart("Diversity", {"spread": spread}),
        Chart(
            "Humps", {"placed": [frame.modifications for frame in frames]}, against="evaluations"
        ),
    ]
    return Scene(problem, "Swarm", residual(problem), [layer], frames, charts, modifications)


def subdivision(problem, count=20_000, steps=300):
    """Boxes halved breadth first and coloured by value. Half of them show on the last frame."""
    boxes, nodes = [np.array(problem.window)], np.arange(count)
    for parent in range(count // 2):
        side = np.argmax(boxes[parent][1] - boxes[parent][0])
        for end in (1, 0):
            boxes.append(boxes[parent].copy())
            boxes[-1][end, side] = boxes[parent][:, side].mean()
    boxes, first = np.array(boxes[:count]), np.ceil((nodes + 1) // 2 * 2 * (steps - 1) / count)
    last = np.where(2 * nodes + 1 < count, first[np.minimum(2 * nodes + 1, count - 1)] - 1, steps)
    landscape = residual(problem)
    values = landscape.function(boxes.mean(axis=1)) - np.ptp(boxes, axis=1).max(axis=1)
    layer = Layer("Open boxes", "boxes", "box", boxes, first, last, None, values, "Lower bound")
    frames = [Frame(f"Split {i}", "The largest boxes are halved.", i) for i in range(steps)]
    bounds = Chart(
        "Bounds", {"upper": 1 / np.arange(1, steps + 1), "lower": -np.geomspace(3, 0.1, steps)}
    )
    tree = Tree("Open boxes", (nodes - 1) // 2)
    scene = Scene(problem, "Boxes", landscape, [layer], frames, [bounds], tree=tree)
    if problem.n == 1:
        x = np.column_stack([boxes[:, 0], boxes.mean(axis=1), boxes[:, 1]])
        heights = landscape.function(x.reshape(-1, 1)).reshape(x.shape)
        heights[:, 1] = values
        scene.layers.append(
            Layer("Under-estimator", "graph", "bound", np.dstack([x, heights]), first, last)
        )
    return scene


def still(problem):
    """Zero sets, and one hump with a tunnel."""
    levels = [
        Level(f"F{i + 1} = 0", f"series-{i}", lambda x, i=i: problem.evaluate(x)[:, i])
        for i in range(min(problem.n, 2))
    ]
    levels.append(Level("F1 > 1", "definite", lambda x: problem.evaluate(x)[:, 0] - 1, filled=True))
    centre = np.mean(problem.window, axis=0)
    modifications = [Modification(centre, 0.1, 0.5, 1.0, 0.3, MARKUP)]
    return Scene(problem, MARKUP, residual(problem), levels=levels, modifications=modifications)


def signs(problem):
    """A raster of the signs of F."""
    scene = Scene(problem, "Signs")
    plane = plane_of(scene)
    values = problem.evaluate(plane.grid(60))
    codes = (values[:, 0] > 0) + 2 * (values[:, -1] > 0)
    scene.raster = Raster(codes.reshape(-1, 60), ["− −", "+ −", "− +", "+ +"], failures=1)
    return scene
