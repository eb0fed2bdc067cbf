"""A small PNG of a problem: its model, or else its natural residual on S and its solutions.

The file also holds what a card says of the problem, so that the gallery need not build any, and a
fingerprint of the mathematics, so that a stale file is never shown.
"""

from dataclasses import dataclass, replace
from io import BytesIO
from itertools import combinations

import numpy as np
from PIL import Image, ImageColor, ImageDraw
from PIL.PngImagePlugin import PngInfo
from scipy.ndimage import binary_erosion

from vipcore.arrays import Array
from vipcore.driver import solve
from vipcore.files import write_spec
from vipcore.merits import make_merit
from vipcore.problem import Problem
from vipcore.resources import ASSETS
from vipcore.solvers import DEFAULT_SOLVER
from vipcore.spec import Spec
from vipcore.wording import count
from vipview.gallery.sketches import sketch, star
from vipview.scene import Scene
from vipview.scenes.landscapes import blank_scene, zeros_of
from vipview.stage import Plane, View, modes, plane_of
from vipview.stage.outline import contains, outline_of
from vipview.stage.panel import digest
from vipview.stage.terrain import terrain_of
from vipview.theme import LANDSCAPE, STYLES
from vipview.views import VIEWS, drawing_of

FOLDER = ASSETS / "thumbnails"
SIZE = 192
_DRAWN = 2 * SIZE  # and then reduced, which smooths the edges
_GRID, _BANDS = 129, 10
# The picture brings its own light ground, so that it reads the same in both themes.
_OUTSIDE, _INK = "#dfe2e8", STYLES["set"].light


@dataclass(frozen=True)
class Thumbnail:
    png: bytes
    facts: str  # the dimension and the kind of set
    fingerprint: str


def fingerprint(spec: Spec) -> str:
    return digest(write_spec(replace(spec, name="", description="", source="", run={})))


def saved(example: str, spec: Spec) -> Thumbnail | None:
    """The file made for this very problem, if there is one."""
    try:
        png = (FOLDER / f"{example}.png").read_bytes()
        notes = Image.open(BytesIO(png)).info
    except OSError:
        return None
    is_current = notes.get("fingerprint") == fingerprint(spec)
    return Thumbnail(png, notes["facts"], notes["fingerprint"]) if is_current else None


def draw(spec: Spec) -> Thumbnail:
    problem = Problem.from_spec(replace(spec, run={}))
    known = solve(problem, DEFAULT_SOLVER).solutions
    merit = make_merit("linearized-d-gap" if problem.set.kind == "moving" else "natural", problem)
    scene = blank_scene(problem, known, merit)
    if (mode := modes(problem)[0]) in VIEWS:
        image = sketch(
            drawing_of(replace(scene, solutions=known), mode).at(len(known), True), _DRAWN
        )
    else:
        plane = _plane(scene)
        image = (_curve if plane.dimension == 1 else _contours)(scene, plane)
        zeros = zeros_of(merit, known)
        for x in zeros[plane.remoteness(zeros) < 1e-6]:
            share = (plane.to_plane(x) - plane.low) / (plane.high - plane.low)
            centre = _DRAWN * np.array([share[0], 1 - share[1] if plane.dimension == 2 else 0.88])
            star(image, centre, radius=26 if len(zeros) < 12 else 14)
    facts, notes, file = _facts(problem), PngInfo(), BytesIO()
    notes.add_text("facts", facts)
    notes.add_text("fingerprint", fingerprint(spec))
    image.reduce(_DRAWN // SIZE).quantize(64).save(file, "PNG", pnginfo=notes, optimize=True)
    return Thumbnail(file.getvalue(), facts, fingerprint(spec))


def _plane(scene: Scene) -> Plane:
    """The first slice that shows a fair part of S, with equal scales unless it is long and thin."""
    pairs = list(combinations(range(min(scene.problem.n, 6)), 2)) or [(0, 1)]
    plane = max(
        (plane_of(scene, View("flat", pair)) for pair in pairs),
        key=lambda plane: min(contains(scene.problem, plane, plane.lattice(21)).mean(), 0.2),
    )
    middle, sides = (plane.low + plane.high) / 2, plane.high - plane.low
    half = sides.max() / 2 if sides.max() < 2.5 * sides.min() else sides / 2
    return replace(plane, low=middle - half, high=middle + half)


def _facts(problem: Problem) -> str:
    region = problem.set
    shape = region.noun.removeprefix("a ")
    if region.kind == "box" and np.isinf([region.lower, region.upper]).all():
        shape = "no constraints"
    elif region.kind != "moving" and not region.is_bounded:
        shape = f"unbounded {shape}"
    return f"{count(problem.n, 'variable')} · {shape}"


def _heights(scene: Scene, plane: Plane) -> Array:
    """The landscape on the player's own scale, from 0 to 1."""
    assert scene.landscape
    terrain = terrain_of(scene, scene.landscape, plane, outline_of(scene.problem, plane), _GRID)
    heights = terrain.scale.height(terrain.values * terrain.scale.top)
    return np.clip(np.nan_to_num(heights, nan=1.0), 0, 1).astype(np.float32)


def _contours(scene: Scene, plane: Plane) -> Image.Image:
    fine = Image.fromarray(_heights(scene, plane)).resize((_DRAWN,) * 2, Image.Resampling.BILINEAR)
    bands = np.minimum((np.asarray(fine) * _BANDS).astype(int), _BANDS - 1)
    stops = np.array([ImageColor.getrgb(colour) for colour in LANDSCAPE["light"]])
    places = np.linspace(0, len(stops) - 1, _BANDS)
    ramp = np.column_stack([np.interp(places, range(len(stops)), tone) for tone in stops.T])
    pixels = ramp[bands]
    pixels[(bands != np.roll(bands, 1, 0)) | (bands != np.roll(bands, 1, 1))] *= 0.75
    inside = contains(scene.problem, plane, plane.lattice(_DRAWN)).reshape(_DRAWN, _DRAWN)
    # The landscape shows faintly outside S, since a slice may only touch the set.
    pixels[~inside] = 0.25 * pixels[~inside] + 0.75 * np.array(ImageColor.getrgb(_OUTSIDE))
    pixels[inside & ~binary_erosion(inside, iterations=4, border_value=1)] = ImageColor.getrgb(_INK)
    return Image.fromarray(pixels[::-1].astype(np.uint8))


def _curve(scene: Scene, plane: Plane) -> Image.Image:
    image = Image.new("RGB", (_DRAWN, _DRAWN), _OUTSIDE)
    pen, heights = ImageDraw.Draw(image), _heights(scene, plane)[0]
    across = np.linspace(0, _DRAWN, len(heights))
    inside = across[contains(scene.problem, plane, plane.lattice(len(heights)))]
    if len(inside):
        # An end of S beyond the frame gets no wall.
        left, right = inside[0] or -9, inside[-1] + 9 * (inside[-1] == _DRAWN)
        pen.rectangle((left, -9, right, _DRAWN + 9), LANDSCAPE["light"][0], _INK, 4)
    points = np.column_stack([across, _DRAWN * (0.88 - 0.8 * heights)])
    pen.line(points.ravel().tolist(), STYLES["curve"].light, 7, "curve")
    return image
