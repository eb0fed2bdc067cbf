"""The hybrid evolutionary algorithm: Algorithm 3.5.1 of Majig (2009)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vipcore.problem import Problem
from vipcore.solvers import symbols
from vipcore.solvers.base import Run, Steps
from vipcore.solvers.hea.options import HybridOptions
from vipcore.solvers.hea.search import HybridSearch
from vipcore.solvers.hea.solver import TunnelingSolver
from vipcore.solvers.loop import Loop
from vipcore.solvers.undefined import undefined_everywhere
from vipcore.wording import count


@dataclass(frozen=True, kw_only=True)
class HEA(TunnelingSolver, HybridOptions):
    """An evolutionary search for many solutions. The arguments are those of `HybridOptions`."""

    name = "hea"
    is_published = True
    label = "Hybrid evolutionary algorithm"
    summary = "A population looks for many solutions, and fills in each basin that it has searched."
    copes_with = 50

    def loop(self) -> Loop:
        apart = "too near" if self.update_rule == 1 else "within $ε_D$ of"
        raising, shared = self.raising_lines()
        lowered = "f_c" if self.tunnels == "exact" else "θ"
        return Loop(
            goal=symbols.SEEKS_ALL,
            lines={
                "start": "Scatter members. Their fitness $f_c$ starts as $θ$.",
                "breed": "Each pair has two children: mixed, or else mutated.",
                "select": f"A child replaces a worse member, if not {apart} a better.",
                "search": f"If the best $f_c$ stalls, the best members walk down ${lowered}$.",
                **raising,
                "stop": "Repeat from 2 until $N_{max}$ tunnels bring nothing new.",
            },
            symbols=shared | {"ε_D": "the distance kept between members"},
        )

    def in_force(self, problem: Problem) -> dict[str, Any]:
        return super().in_force(problem) | {
            "population": self.size(problem.n),
            "eps_d": self.spacing(problem.n),
            "local_steps": self.search_length(problem.n),
            "probes": self.probes or 2 * problem.n,
        }

    def steps(self, run: Run) -> Steps:
        search = HybridSearch(self, run)
        if np.isinf(search.space.lowest):
            return undefined_everywhere(run.problem)
        steps = search.steps()
        yield next(steps)
        while not (criterion := search.tunnels.criterion()):
            yield next(steps)
        yield search.final_refinement(criterion)
        return self.outcome(run, search.space, criterion, count(search.generation, "generation"))
