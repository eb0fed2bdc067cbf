"""What the interval method's frames say about a round."""

import numpy as np

from vipcore.solvers.interval.records import TESTS, IntervalStep, Test
from vipcore.wording import count
from vipview.scene import Frame
from vipview.scenes.interval_sides import Sides, has_length

STYLES = {
    Test.OUTSIDE: "outside",
    Test.UNDEFINED: "outside",
    Test.SIGN: "just-discarded",
    Test.MULTIPLIERS: "just-discarded",
    Test.EXACT: "just-discarded",
    Test.MEAN_VALUE: "newton-discarded",
    Test.KRAWCZYK: "newton-discarded",
}
SHAVING = {Test.SIGN: "sign-shaved", Test.KRAWCZYK: "shaved"}
_NEVER_ZERO = "a component of $F$ is never 0"
_NEVER_OUT = "$−F$ never points straight out of $S$"
_TOO_FAR = "$F$ is too far from 0, and too flat, to reach it"


def frame_of(step: IntervalStep, sides: Sides, index: int) -> Frame:
    """The words of one round, and where it happened."""
    if not index:
        return Frame("The start", _opening(step), step.evaluations, lines=step.lines)
    plural = "boxes are" if step.noun == "box" else "faces are"
    parts = [f"{count(step.examined, f'{step.noun} is', plural)} tested."] * bool(step.examined)
    parts += _removal_reports(step, sides)
    if step.noun == "box" and not step.beyond_window:
        parts += _survivors(step, sides)
    if len(step.proved) and step.noun == "box":
        holders = count(len(step.proved), "box stay inside it, so it", "boxes stay inside, so each")
        parts.append(f"All Newton steps from {holders} holds exactly one solution.")
    elif len(step.proved):
        parts.append("On some faces every condition is met exactly: those hold solutions.")
    if len(step.undecided):
        parts.append("Some boxes are as small as they can be, and stay undecided.")
    if step.left:
        parts.append(_remainder(step, sides))
    title = "Beyond the window" if step.beyond_window else f"Round {index}"
    corners = np.concatenate([step.waiting, step.discarded]).reshape(-1, len(step.x))
    corners = corners[np.isfinite(corners).all(axis=1)]
    return Frame(
        title,
        " ".join(parts),
        step.evaluations,
        "proved" if len(step.proved) else "",
        lines=step.lines,
        action=np.array([corners.min(axis=0), corners.max(axis=0)]) if len(corners) else None,
    )


def _removed(step: IntervalStep, test: Test) -> int:
    """How many of the boxes that the round examined a test removed."""
    later = 0 if step.beyond_window else step.removed_later.get(test, 0)
    return step.removed.get(test, 0) - later


def _survivors(step: IntervalStep, sides: Sides) -> list[str]:
    """What became of the other boxes, so that the counts add up."""
    parts = []
    if staying := step.examined - sum(_removed(step, test) for test in TESTS):
        places = {*step.shaved_by.tolist(), *sides.shaved_by.tolist()}
        names = {Test.SIGN: "the sign test", Test.KRAWCZYK: "the Newton test"}
        tests = " and ".join(name for test, name in names.items() if TESTS.index(test) in places)
        subject = f"The other {staying:,}" if staying < step.examined else f"All {staying:,}"
        stay = f"{subject} stay" if staying > 1 else "One stays"
        parts.append(f"{stay}, with parts shaved off by {tests}." if tests else f"{stay}.")
    if later := sum(step.removed_later.values()):
        parts.append(f"{count(later, 'tiny box proves', 'tiny boxes prove')} to be empty.")
    return parts


def _removal_reports(step: IntervalStep, sides: Sides) -> list[str]:
    """A sentence for each kind of test, with counts that can be checked in the picture."""
    if step.noun != "box":
        amount = sum(step.removed.values())
        return [f"The conditions of {amount:,} contradict each other, so they go."] * bool(amount)
    reports = []
    for style in dict.fromkeys(STYLES.values()):
        tests = [test for test in TESTS if STYLES[test] == style]
        if not (amount := sum(_removed(step, test) for test in tests)):
            continue
        places = [TESTS.index(test) for test in tests]
        boxes = step.discarded[np.isin(step.discarded_by, places)]
        flat = (boxes[:, 0] == boxes[:, 1]).sum(axis=1)
        pieces = sides.removed[np.isin(sides.removed_by, places)]
        along, is_plane = int(has_length(pieces).sum()), len(step.x) == 2
        corners = int((flat == len(step.x)).sum()) + len(pieces) - along
        areas = int((flat < (1 if is_plane else len(step.x))).sum())
        details = {
            "on the sides": along,
            "unseen, at corners or off $S$": corners,
            "not drawn": amount - areas - along - corners,
        }
        listed = [f"{some:,} " * (some < amount) + words for words, some in details.items() if some]
        what = f"{amount:,}" + f" ({', '.join(listed)})" * (bool(listed) and not step.beyond_window)
        if style == "outside":
            reports.append(f"Dropped as outside $S$ or the domain of $F$: {what}.")
        elif style == "newton-discarded":
            reports.append(f"The Newton test removes {what}: there {_TOO_FAR}.")
        else:
            is_inside = bool((flat == 0).any()) or details["not drawn"] > 0
            is_on_boundary = bool(flat.any() or len(pieces)) or Test.MULTIPLIERS in step.removed
            why = [_NEVER_ZERO] * is_inside + [_NEVER_OUT] * is_on_boundary
            reports.append(f"The sign test removes {what}: there {', or '.join(why)}.")
    return reports


def _remainder(step: IntervalStep, sides: Sides) -> str:
    if step.noun != "box":
        return f"Left: {step.left:,}."
    parts, to_test = [], step.left - step.ready
    if to_test:
        # The boxes that are ready come last.
        pieces = sides.waiting[: sides.is_piece[:to_test].sum()]
        along = int(has_length(pieces).sum()) * (step.left == len(step.waiting))
        where = f", {along} of them on the sides" * bool(along)
        if along and (tiny := int((has_length(pieces) & sides.is_tiny[: len(pieces)]).sum())):
            where += f" ({tiny} too short to make out)"
        opening = "Splitting them leaves" if step.halved else "That leaves"
        parts.append(f"{opening} {to_test:,} to test{where}.")
    if step.ready:
        parts.append(f"{count(step.ready, 'tiny box waits', 'tiny boxes wait')} for a proof.")
    return " ".join(parts)


def _opening(step: IntervalStep) -> str:
    if step.noun == "box":
        return (
            f"A box around $S$, or else the window, is cut into {step.left:,}. Each round bounds "
            "$F$ on every box, and drops what cannot hold a solution."
        )
    return (
        "F is linear piece by piece, so no rounding is needed. Each round asks of a constraint or "
        "a kink whether x lies on it or to one side, and drops the cases that are impossible."
    )
