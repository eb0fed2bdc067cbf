"""The line search of the restricted-step Josephy-Newton method."""

import math
from collections.abc import Callable

import numpy as np

from vipcore.arrays import Array, row_norm
from vipcore.solvers.base import Run
from vipcore.solvers.rjn.options import NewtonOptions
from vipcore.solvers.rjn.records import Trial
from vipcore.solvers.rjn.rules import Points, suffices

SHORTEST_STEP = 1e-14
MOST_TRIALS = 400
_WORTH_A_BATCH = 3  # trials
_ROUNDING = 1e-13  # how far θ in a batch may be from θ at the point alone, relative to its terms

Path = Callable[[Array], Array]  # the points (m, n) at step lengths (m, 1)


def trial_at(run: Run, x: Array, length: float = 1.0, F: Array | None = None) -> Trial:
    """The point with F and θ there. F is evaluated unless it is given."""
    F = run.problem.evaluate(x[None])[0] if F is None else F
    value = float(run.merit.value(x[None], F[None])[0])
    return Trial(x, F, np.inf if np.isnan(value) else value, length)


def as_batch(trial: Trial) -> Points:
    return Points(trial.x[None], trial.F[None], np.array([trial.value]))


class LineSearch:
    """Armijo's rule along a path. If the full step passes, longer ones are tried.

    Args:
        options: They give β, γ and the limit on lengthening.
        run: Evaluates F and θ.
        here: Where the path begins.
        gradient: Of θ there.
    """

    def __init__(self, options: NewtonOptions, run: Run, here: Trial, gradient: Array) -> None:
        self.options, self.run, self.here, self.gradient = options, run, here, gradient
        self.rejected: list[Trial] = []

    def along(self, path: Path, first: Trial | None = None) -> Trial | None:
        """The accepted trial, or None. `first` is the full step, if that is evaluated already."""
        beta, domain = self.options.beta, self.options.domain(self.run.problem.set)
        best = first or self._trial(path, self._after_clear_failures(path, 1.0))
        while not self._suffices(best):
            self.rejected.append(best)
            if best.length < SHORTEST_STEP or len(self.rejected) > MOST_TRIALS:
                return None
            length = best.length * beta
            best = self._trial(
                path, self._after_clear_failures(path, length) if best is first else length
            )
        for _ in range(-self.options.i_min if best.length == 1 else 0):
            x = path(np.array([[best.length / beta]]))[0]
            if not domain.contains(x[None])[0] or (x == best.x).all():
                break
            longer = trial_at(self.run, x, best.length / beta)
            if not self._suffices(longer) or longer.value >= best.value:
                self.rejected.append(longer)
                break
            best = longer
        return best

    def _trial(self, path: Path, length: float) -> Trial:
        return trial_at(self.run, path(np.array([[length]]))[0], length)

    def _suffices(self, trial: Trial) -> bool:
        predicted = self.gradient @ (trial.x - self.here.x)
        return suffices(self.options, self.here.value, trial.value, predicted)

    def _after_clear_failures(self, path: Path, longest: float) -> float:
        """Tries lengths in one batch, rejects those that clearly fail, and gives the next.

        A stalling run needs about as many trials as on its last step, and a batch costs little more
        than one. Only the rejected trials are counted and the next is evaluated alone, so the
        iterates and the count are those of trying one length after another.
        """
        run, here, options = self.run, self.here, self.options
        expected = round(math.log(max(here.length, SHORTEST_STEP), options.beta))
        size = min(expected + 3, MOST_TRIALS - len(self.rejected))
        if expected < _WORTH_A_BATCH or size < 1:
            return longest
        lengths = np.cumprod([longest, *[options.beta] * size])
        x = path(lengths[:-1, None])
        F = run.uncounted.evaluate(x)
        values = run.merit.value(x, F)
        needed = here.value + np.minimum(options.gamma * (x - here.x) @ self.gradient, 0.0)
        slack = _ROUNDING * (np.abs(values) + row_norm(F) * (row_norm(x) + row_norm(F)))
        fails = (values > needed + slack) & (lengths[:-1] >= SHORTEST_STEP)
        count = size if fails.all() else int(fails.argmin())
        self.rejected += map(Trial, x[:count], F, values.tolist(), lengths.tolist())
        run.evaluations += count
        return float(lengths[count])
