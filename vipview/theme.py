"""The one place for colours and mark shapes, in the light and the dark theme.

Hues follow Okabe and Ito's colour-blind-safe palette, deepened for a light landscape and
brightened for a dark one. Roles that meet in one picture also differ in symbol or dash.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Style:
    """How one role looks, whatever the shape that carries it."""

    light: str
    dark: str
    symbol: str = "circle"  # a Plotly marker name
    size: float = 11  # of a point, in pixels
    width: float = 2  # of a line, in pixels
    dash: str = "solid"  # solid, dash, dot or dashdot
    fill: float = 0.15  # the opacity of an area
    small_fill: float = 0  # what that rises to as a box shrinks to a few pixels
    clearance: float = 0  # an arrow stops this many pixels short, clear of the point at its tip


_INK = "#16181d", "#f5f6f8"
_GREY = "#5b6370", "#aab2bf"
_GHOST = "#8d95a3", "#7d8797"
_SLATE = "#66799a", "#8ea3c4"
_RED = "#d23c00", "#ff7f50"
_ORANGE = "#e08a00", "#ffb52e"
_YELLOW = "#ffd21f", "#ffe45c"
_GREEN = "#00805c", "#35dba4"
_BLUE = "#0a56b0", "#6cb8ff"
_SKY = "#1592c4", "#9be3ff"
_TURQUOISE = "#00a0b0", "#5fe6f0"
_PINK = "#b82e84", "#ff8fd0"
_VIOLET = "#5e35b1", "#c0a6ff"

_SERIES = (
    Style(*_BLUE, "circle", 10, 2.5),
    Style(*_RED, "square", 10, 2.5, "dash"),
    Style(*_GREEN, "diamond", 11, 2.5, "dashdot"),
    Style(*_PINK, "triangle-up", 12, 2.5, "dot"),
    Style(*_ORANGE, "triangle-down", 12, 2.5),
    Style(*_VIOLET, "cross", 12, 2.5, "dash"),
    Style(*_SKY, "hexagon", 11, 2.5, "dashdot"),
    Style(*_GREY, "x", 12, 2.5, "dot"),
)

STYLES: dict[str, Style] = {
    # Drawn by the stage itself.
    "set": Style(*_SLATE, "circle-open", 20, 3, fill=0.08),
    "field": Style("#566179", "#9fb0c4", width=1),
    "curve": Style("#4a6fa8", "#7fa6d9", width=3, fill=0.14),
    "shadow": Style("#c9a36a", "#b08d5a", "square", 8, 0, fill=0.2),
    "force": Style(*_INK, "triangle-up", 11, 2.6),
    "normal": Style(*_ORANGE, "triangle-up", 11, 5),
    "linked": Style(*_INK, "square-open", 14, 3, fill=0.25),
    # What an option's slider shows: the run before the change, and a length while it is held.
    "ghost": Style(*_GHOST, "circle-open", 9, 2, "dot", fill=0),
    "held": Style(*_PINK, "cross", 8, 2.5, "dash", fill=0.08),
    # Local methods.
    "start": Style(*_INK, "square-open", 13),
    "current": Style(*_RED, "circle", 13, 3),
    "previous": Style(*_INK, "circle", 7),
    "carried": Style(*_SKY, "circle", 7, 2, "dot"),
    "path": Style(*_INK, "circle", 6, 2.2),
    "trial": Style(*_VIOLET, "diamond", 13, 2, "dash", clearance=7),
    "rejected": Style(*_PINK, "x", 12, 1.6, "dot"),
    "accepted": Style(*_GREEN, "triangle-up", 13, 3),
    "region": Style(*_ORANGE, "square", 11, 2.5, fill=0.06),
    "next-region": Style(*_ORANGE, "square-open", 11, 1.6, "dash", fill=0),
    "tangent": Style(*_GREEN, "square-open", 11, 2.2, "dash", fill=0),
    "gradient": Style(*_BLUE, "triangle-down", 12, 2.6, clearance=7),
    "projection": Style(*_GREEN, "hexagon", 11, 2.2, "dash", clearance=7),
    # Populations.
    "member": Style(*_BLUE, "circle", 10, 1.5),
    "waiting": Style(*_ORANGE, "square-open", 10),
    "best": Style(*_INK, "circle-open", 21),
    "newcomer": Style(*_ORANGE, "diamond", 11),
    "parent": Style(*_VIOLET, "square-open", 18, 1.6, "dash"),
    "child": Style(*_PINK, "triangle-up", 12, 1.6),
    "dropped": Style(*_GREY, "circle", 4, 1),
    "replaced": Style(*_RED, "x", 9, 1.5),
    "lineage": Style(*_VIOLET, "circle", 5, 1.4, clearance=8),
    "local": Style(*_GREEN, "triangle-down", 11, 2.4),
    "walker": Style(*_GREEN, "square-open", 22),
    "centre": Style(*_INK, "cross", 12),
    "hump": Style(*_RED, "cross", 8, 1.8, fill=0.06),
    "placed": Style(*_VIOLET, "cross", 8, 5, fill=0),
    "tunnel": Style(*_VIOLET, "cross", 8, 1.8, "dash", fill=0),
    "pole": Style(*_VIOLET, "diamond-open", 26),
    # Annealing and tabu search.
    "uphill": Style(*_RED, "triangle-up", 12, 3.2, clearance=7),
    "tabu": Style(*_PINK, "square", 8, 1.4, fill=0.16),
    # Outcomes.
    "solution": Style(*_YELLOW, "star", 21),
    "solution-outline": Style(*_YELLOW, "star-open", 38),
    "continuum": Style(*_ORANGE, "circle", 8, 6),
    "known": Style(*_GREY, "circle-open", 12, 3, "dot"),
    "known-outline": Style(*_GREY, "circle-open", 24, 3, "dot"),
    "found": Style(*_GREEN, "circle-open", 24),
    "missed": Style(*_RED, "diamond-open", 22, dash="dash"),
    "false-minimum": Style(*_RED, "triangle-down", 14),
    # Subdivisions.
    "open": Style(*_ORANGE, "square", 8, 1.8, fill=0.02, small_fill=0.8),
    "open-side": Style(*_ORANGE, "square", 8, 7),
    "discarded-side": Style(*_GHOST, "x", 8, 7),
    "removed-side": Style(*_PINK, "x", 8, 7),
    "solved-side": Style(*_GREEN, "square", 8, 7),
    "solved-face": Style(*_GREEN, "square", 8, 1.5, fill=0.2),
    "staying": Style("#ffb52e", "#ffb52e", "square", 8, 1.8, fill=0.5),
    "sign-shaved": Style(*_BLUE, "x", 8, 0.7, "dot", fill=0.3),
    "sign-shaved-side": Style(*_BLUE, "x", 8, 7),
    "shaved-side": Style(*_TURQUOISE, "x", 8, 7),
    "halved": Style(*_BLUE, "square-open", 14, 2.6, fill=0),
    "excluded": Style(*_VIOLET, "circle", 10, 2, "dot", fill=0),
    "just-discarded": Style(*_PINK, "x", 8, 1, fill=0.36),
    "newton-discarded": Style(*_VIOLET, "x", 8, 1, "dash", fill=0.42),
    "outside": Style(*_INK, "x", 8, 1, "dot", fill=0.2),
    "shaved": Style(*_TURQUOISE, "x", 8, 0.7, fill=0.42),
    "cut": Style(*_BLUE, "square-open", 8, 1.2, fill=0),
    "box": Style(*_BLUE, "square", 8, 1, fill=0.14),
    "chosen": Style(*_RED, "square-open", 14, 3, fill=0.18),
    "discarded": Style("#60656d", "#8b919c", "x", 8, 0.8, fill=0.3),
    "proved": Style(*_GREEN, "square-open", 20, 2.5, fill=0.35),
    "undecided": Style(*_ORANGE, "diamond", 10, 1.5, fill=0.2, small_fill=0.4),
    "control": Style(*_INK, "cross", 10, 1.5),
    "incumbent": Style(*_GREEN, "diamond", 16, 2, "dash"),
    "bound": Style(*_PINK, "triangle-up", 9, 2),
    # Bars.
    "track": Style(*_GHOST, width=0, fill=0.16),
    "bar": Style(*_BLUE, width=0, fill=0.5),
    "spread": Style(*_ORANGE, width=0, fill=0.3),
    "arrived": Style(*_GREEN, width=0, fill=0.7),
    "unsettled": Style(*_RED, "diamond", width=0, fill=0.7),
    # Geometry.
    "cone": Style(*_ORANGE, "triangle-up", 11, 1.5, fill=0.35),
    "stream": Style("#35507a", "#b5c9e6", "circle", 5, 1.1),
    "crease": Style(*_PINK, "circle", 3, 1.6, "dot"),
    "definite": Style(*_GREEN, "square", 8, 1.2, "dash", fill=0.22),
    # Models. A text takes only the colour.
    "words": Style(*_INK),
    "ticks": Style(*_GREY, width=1),
    "reading": Style(*_BLUE),
    "road": Style(*_SLATE, width=4),
    "closed": Style(*_GREY, width=2, dash="dash"),
    "aim": Style(*_TURQUOISE, width=2.5, dash="dash"),
    "obstacle": Style(*_GREY, width=1, fill=0.3),
    "mesh": Style(*_SLATE, width=0.6),
    "holding": Style(*_BLUE, width=2),
    "contact": Style(*_RED, "circle", 11),
    "pressed": Style(*_INK, "circle", 9),
    "feasible": Style(*_SLATE, width=1, fill=0.12),
    "trail": Style(*_GREY, width=1.5),
    "envelope": Style(*_GREEN, width=6),
    **{
        f"columns-{index}": Style(*colour, width=1.5, fill=0.4)
        for index, colour in enumerate((_SLATE, _ORANGE, _GREEN, _PINK))
    },
    **{f"series-{index}": style for index, style in enumerate(_SERIES)},
}

# For ordinary charts. The player's `chart` swaps each for its dark twin in the dark theme.
SERIES = tuple(style.light for style in _SERIES)

# Ramps run from the lowest value to the highest. Valleys, where marks gather, are the plainest.
LANDSCAPE = {
    "light": ("#fffdf0", "#f1f6d5", "#d3ebd3", "#b5dbd9", "#a3c2de", "#9aa5d3"),
    "dark": ("#070a14", "#111c36", "#18314e", "#21475c", "#345e66", "#55756b"),
}
VALUES = {
    "light": ("#ffd84d", "#f98e2b", "#d9466b", "#8f2a92", "#3b1a80"),
    "dark": ("#fff08a", "#ffa94d", "#f0628a", "#b556c9", "#7360e0"),
}
# Areas of a raster, pale enough to carry marks (after Tol's light scheme), and its failures.
CATEGORIES = (
    *("#77aadd", "#ee8866", "#44bb99", "#eedd88", "#ffaabb", "#99ddff"),
    *("#bbcc33", "#b99be0", "#aaaa00", "#c9926b", "#4f86b8", "#cc6f9c"),
)
FAILURES = ("#8a8f98", "#565b63", "#c3c7ce", "#33373d", "#70757e")
PAPER = {"light": "#ffffff", "dark": "#0e1117"}


def palette() -> dict[str, Any]:
    """Everything above, as the browser reads it."""
    return {
        "styles": {name: dict(vars(style)) for name, style in STYLES.items()},
        "landscape": LANDSCAPE,
        "values": VALUES,
        "categories": CATEGORIES,
        "failures": FAILURES,
        "paper": PAPER,
    }
