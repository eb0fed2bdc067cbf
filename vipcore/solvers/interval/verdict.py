"""Puts what a search proved, and what it left open, into words."""

from collections import defaultdict

import numpy as np

from vipcore.arrays import Array
from vipcore.solvers.base import Outcome, Run, Stop
from vipcore.solvers.interval.records import Findings, Reason, Region
from vipcore.wording import count, point


def outcome(run: Run, findings: Findings) -> Outcome:
    """The verdict on a search that has ended."""
    regions, exact, widths = findings.regions, findings.exact, run.problem.widths
    searched = (
        f"{count(findings.examined, 'test')} of its faces in exact arithmetic"
        if exact
        else count(findings.examined, "box", "boxes")
    )
    proved = sum(s.proved and s.continuum is None for s in run.solutions)
    if not regions and proved == len(run.solutions):
        if findings.window is None:
            sentence = f"All of S was settled with {searched}."
            return Outcome(Stop.FINISHED, sentence, complete=True, details=findings)
        claim = f"{'Each' if proved > 1 else 'It'} is proved, and there is no other"
        sentence = (
            f"{claim if proved else 'It is proved that there is none'} in this window, "
            f"{_span(findings.window, widths)}. Beyond it, S was not settled."
        )
        return Outcome(Stop.FINISHED, sentence, advice="Try a wider window.", details=findings)
    reasons = {region.reason for region in regions}
    if exact and reasons == {Reason.CONTINUUM}:
        sentence = f"There are infinitely many, and none apart from these: proved with {searched}."
        return Outcome(Stop.FINISHED, sentence, details=findings)
    rest = "S" if findings.window is None else "S in this window"
    tally = f"{proved:,}" if proved else "None"
    sentence = (
        f"{tally} proved, with {count(len(regions), 'region')} undecided: "
        f"{_listed(regions, widths)}."
    )
    if not (exact and Reason.BUDGET in reasons):
        sentence += f" The rest of {rest} holds no other solution."
    if run.spent and Reason.BUDGET not in reasons:
        sentence += " The budget is spent."
    if Reason.BUDGET in reasons:
        advice = "Raise max_evaluations, or try multistart."
        return Outcome(Stop.BUDGET, sentence, advice=advice, details=findings)
    return Outcome(Stop.FINISHED, sentence, advice="", details=findings)


def _listed(regions: list[Region], widths: Array) -> str:
    groups: defaultdict[Reason, list[Region]] = defaultdict(list)
    for region in regions:
        groups[region.reason].append(region)
    parts = []
    for reason, (first, *others) in groups.items():
        more = f" and {len(others):,} more" if others else ""
        parts.append(f"{_span(first.hull, widths)}{more} ({reason.value})")
    return "; ".join(parts)


def _span(box: Array, widths: Array) -> str:
    if (box[1] - box[0] <= 1e-3 * np.minimum(widths, 1 + np.abs(box).min(axis=0))).all():
        return f"near {point(np.where((box[0] <= 0) & (box[1] >= 0), 0.0, box.mean(axis=0)))}"
    return f"from {point(box[0], 3)} to {point(box[1], 3)}"
