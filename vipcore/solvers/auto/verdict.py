"""The verdict of `auto` when its list is not proved to be whole: where more solutions may be."""

import numpy as np

from vipcore.arrays import Array
from vipcore.solvers.base import Outcome, Run, Stop
from vipcore.solvers.interval.records import Findings, Reason, Region
from vipcore.solvers.multistart.search import Search
from vipcore.wording import count, point

_MOST_OF_IT = 0.8  # an open region that spans this share of every side is not worth naming


def unproved(run: Run, findings: Findings | None, search: Search | None, obstacle: str) -> Outcome:
    """The outcome of a run that has not settled all of S.

    Args:
        run: The run, with its solutions.
        findings: What the proof left open, if one was tried.
        search: The Newton search, if there was one.
        obstacle: Why no proof was tried.
    """
    proved, total = sum(solution.proved for solution in run.solutions), len(run.solutions)
    parts = []
    if proved:
        whole = "The solution" if total == 1 else "Each solution"
        subject = whole if proved == total else f"{proved:,} of the solutions"
        parts.append(f"{subject} {'are' if 1 < proved < total else 'is'} proved to exist.")
    if search:
        parts.append(f"Newton's method searched from {count(search.starts, 'start')}.")
    more = "More" if total else "A solution"
    if findings is None:
        parts.append(f"{more} may lie anywhere in S: {obstacle}.")
    else:
        parts.append(f"{more} may lie {_places(run, findings)}.")
    if search and search.rounds and not search.is_defined and not total:
        sentence = f"F is undefined at all {count(search.starts, 'start')}."
        return Outcome(Stop.UNDEFINED, sentence, details=findings)
    is_cut_short = run.spent or bool(search and search.is_full)
    if is_cut_short:
        parts.append("The budget is spent." if run.spent else "The search ended at that many.")
    reasons = {region.reason for region in findings.open_regions} if findings else set()
    advice = "Try another seed or a wider window."
    if Reason.BUDGET in reasons:
        advice = "Raise effort, or try another seed."
    elif findings:
        advice = "" if findings.window is None else "Try a wider window."
    stop = Stop.BUDGET if is_cut_short else Stop.FINISHED
    return Outcome(stop, " ".join(parts), advice=advice, details=findings)


def _places(run: Run, findings: Findings) -> str:
    regions, widths = findings.open_regions, run.problem.widths
    unfinished = [region.boxes for region in regions if region.reason is Reason.BUDGET]
    named = []
    if unfinished:
        hull = Region(Reason.BUDGET, np.vstack(unfinished)).hull
        if findings.exact or (hull[1] - hull[0] > _MOST_OF_IT * widths).all():
            nouns = ("face", "faces") if findings.exact else ("box", "boxes")
            examined = count(findings.examined, *nouns)
            return f"anywhere in S: the proof's budget ran out after {examined}"
        named.append(f"{_span(hull, widths)}, where the proof's budget ran out")
    for reason in [reason for reason in Reason if reason is not Reason.BUDGET]:
        if alike := [region for region in regions if region.reason is reason]:
            more = f" and in {count(len(alike) - 1, 'more place')}" * (len(alike) > 1)
            named.append(f"{_span(alike[0].hull, widths)}{more} ({reason.value})")
    if findings.window is not None:
        named.append(f"outside the window, {_corners(findings.window)}")
    if len(named) == 1:
        return f"only {named[0]}"
    listed = "; ".join(f"({i}) {place}" for i, place in enumerate(named, 1))
    return f"only in these places: {listed}"


def _span(box: Array, widths: Array) -> str:
    if (box[1] - box[0] <= 1e-2 * np.minimum(widths, 1 + np.abs(box).min(axis=0))).all():
        return f"near {point(np.where((box[0] <= 0) & (box[1] >= 0), 0.0, box.mean(axis=0)))}"
    return f"in parts of the box {_corners(box)}"


def _corners(box: Array) -> str:
    return f"from {point(box[0], 3)} to {point(box[1], 3)}"
