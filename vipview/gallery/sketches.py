"""A model's drawing at the size of a thumbnail: its shapes, without their words."""

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from vipcore.arrays import Array
from vipview.drawing import Drawing, Shapes
from vipview.theme import PAPER, STYLES, VALUES

_BOLDER = 1.8  # than on the screen, for an image that is shown at a quarter of its size
_RAMP = np.array([ImageColor.getrgb(colour) for colour in VALUES["light"]])


def sketch(still: Drawing, size: int) -> Image.Image:
    """One state of a drawing, from `Drawing.at`, as a square image."""
    image = Image.new("RGB", (size, size), PAPER["light"])
    shown = [each for each in still.shapes if each.kind != "texts" or each.box == "ring"]
    low, high = np.array([still.low, still.high])
    if still.axes is None:  # the room for words is not needed
        corners = np.vstack([each.points.reshape(-1, 2) for each in shown])
        low, high = np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)
        low, high = low - 0.09 * (high - low), high + 0.09 * (high - low)
    for shapes in shown:
        shares = np.clip((shapes.points[0] - low) / np.maximum(high - low, 1e-300), -9, 9)
        for k, pixels in enumerate(size * (shares * [1, -1] + [0, 1])):
            _paint(image, shapes, k, pixels)
    return image


def _paint(image: Image.Image, shapes: Shapes, k: int, pixels: Array) -> None:
    def own(values: Array | None, default: float) -> float:
        return default if values is None else float(values[0, k])

    pen, style = ImageDraw.Draw(image, "RGBA"), STYLES[shapes.style]
    rgb, shade = [*ImageColor.getrgb(style.light)], own(shapes.shades, np.nan)
    opacity = own(shapes.opacity, 1)
    edge = (*rgb, round(255 * opacity))
    if np.isfinite(shade):
        rgb = [round(np.interp(shade, np.linspace(0, 1, len(_RAMP)), tone)) for tone in _RAMP.T]
    colour = (*rgb, round(255 * opacity))
    size = _BOLDER * own(shapes.sizes, style.width)
    if shapes.kind == "points":
        size = 0 if style.symbol.endswith("-open") else own(shapes.sizes, _BOLDER * style.size)
    for part in np.split(pixels, np.flatnonzero(np.isnan(pixels).any(axis=1))):
        piece = part[np.isfinite(part).all(axis=1)]
        if not (len(piece) and size and opacity):
            continue
        if shapes.kind == "texts":
            pen.ellipse([*piece[0] - 17, *piece[0] + 17], PAPER["light"], colour, 5)
        elif shapes.style == "solution" and shapes.kind == "points":
            star(image, piece[0], 26)
        elif shapes.kind == "points":
            pen.ellipse([*piece[0] - size / 2, *piece[0] + size / 2], colour)
        elif shapes.kind == "areas":
            filled = opacity * (1 if np.isfinite(shade) else style.fill)
            pen.polygon(piece.ravel().tolist(), (*rgb, round(255 * filled)), edge)
        elif shapes.style != "road" or shapes.kind == "lines":
            pen.line(piece.ravel().tolist(), colour, round(size), "curve")


def star(image: Image.Image, centre: Array, radius: float) -> None:
    angles, radii = np.arange(10) * np.pi / 5, radius * np.tile([1, 0.45], 5)
    corners = centre + (radii * np.array([np.sin(angles), -np.cos(angles)])).T
    colours = STYLES["solution"].light, STYLES["set"].light
    ImageDraw.Draw(image).polygon(corners.ravel().tolist(), *colours, 2)
