"""The two searches in a few lines each, as the screen and the manual show them."""

from vipcore.solvers.loop import Loop
from vipcore.solvers.symbols import MERIT, PROBLEM, SEEKS_ALL, SEEKS_ONE

SINGLE_SPLITS = 24  # so many get a step each; later steps of find = all halve many rectangles
_SYMBOLS = {
    "F": PROBLEM["F"],
    "S": PROBLEM["S"],
    "θ": MERIT["θ"],
    "L": "a Lipschitz constant: a bound on the slope of $θ$",
    "r": "the distance from $c$ to the farthest corner",
    "λ": "the lower bound: θ is at least this on the whole rectangle",
}
_COVER = "Cover $S$ with one rectangle."
_DISCARD = "Discard a half if $θ(c) > L·r$, or if it misses $S$."


def loop_for_first(strategy: str, lowest_every: int, polish: bool) -> Loop:
    """The published search, with the picks and the polish that its options give it."""
    pick = "the lowest $λ$" if strategy == "diving" else "the widest gap from $λ$ up to $θ$"
    if lowest_every:
        pick = (
            "the lowest $θ$"
            if lowest_every == 1
            else f"{pick} (one time in {lowest_every}, the lowest $θ$)"
        )
    lines = {
        "cover": _COVER,
        "halve": f"Halve the open rectangle with {pick}.",
        "bound": "On each half $θ ≥ λ$, the largest of three $θ(c) − L·r$.",
        "discard": _DISCARD,
        **({"polish": "From a new best point, try a few Newton steps."} if polish else {}),
        "stop": "Repeat from 2 until the best point has $θ < ε$.",
    }
    symbols = {
        "c": "a control point: the centre or a corner, moved into $S$",
        "ε": "the tolerance on θ",
    }
    return Loop(SEEKS_ONE, lines, _SYMBOLS | symbols)


def loop_for_all(typed: bool) -> Loop:
    """The search of find = all. A typed constant leaves out the test with a rescaled F."""
    rescale = "Discard it too if $θ_R(c) > L_R·r$, which helps where $F$ is steep."
    lines = {
        "cover": _COVER,
        "halve": "Halve an open rectangle, or many of one size at once.",
        "bound": "On each half, $θ$ is at least $θ(c) − L·r$.",
        "discard": _DISCARD,
        **({} if typed else {"rescale": rescale}),
        "stop": "Repeat from 2 down to size $h_{min}$, then use Newton.",
    }
    symbols = {
        "c": "the rectangle's centre, moved into $S$ if need be",
        "h_{min}": "the smallest rectangle, as a share of the first one's edges",
    }
    if not typed:
        symbols |= {
            "θ_R": "$θ$ after $F$ is scaled to be less steep; scaling $F$ moves no solution",
            "L_R": "a bound on the slope of $θ_R$",
        }
    return Loop(SEEKS_ALL, lines, _SYMBOLS | symbols)
