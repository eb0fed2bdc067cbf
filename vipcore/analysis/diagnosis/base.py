"""What a diagnosis is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from vipcore.analysis.facts import match
from vipcore.problem import Problem
from vipcore.result import Result
from vipcore.settings import Settings, choose
from vipcore.solvers.scales import round_down
from vipcore.verification.verify import Solution

__all__ = ["Diagnosis", "Rule", "missed", "round_down"]


@dataclass(frozen=True)
class Diagnosis:
    """One reason why a run went badly, and a change that should mend it.

    Args:
        title: The reason in a few words.
        evidence: A sentence or two, with the run's own numbers.
        remedy: The change in a few words, to follow "Try".
        keywords: The keywords of `solve` that make the change, over the run's own.
        start: Another start, if that is the change.
        gain: What the change achieved when it was tried, as a sentence.
    """

    title: str
    evidence: str
    remedy: str
    keywords: Mapping[str, Any] = field(default_factory=dict)
    start: tuple[float, ...] | None = None
    gain: str = ""

    def remedied(self, result: Result) -> tuple[Problem, Settings]:
        """The run to try. Another solver takes over the seed alone."""
        kept = result.settings.as_table()
        if "solver" in self.keywords:
            kept = {"seed": kept["seed"]}
        problem = result.problem
        if self.start or problem.spec.run:
            problem = problem.changed(start=self.start or problem.spec.start, run={})
        return problem, choose(problem, kept | dict(self.keywords))


# Several diagnoses from one rule are remedies for one fault, in the order in which to try them.
Rule = Callable[[Result, Sequence[Solution]], Diagnosis | Sequence[Diagnosis] | None]


def missed(result: Result, known: Sequence[Solution]) -> list[Solution]:
    """The known solutions that the run did not find."""
    hits = match(result.problem, known, result.solutions)
    return [solution for solution, is_found in zip(known, hits, strict=True) if not is_found]
