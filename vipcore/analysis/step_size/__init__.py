"""How fast a local method closes in on a solution, by the eigenvalues of its linearised step."""

from vipcore.analysis.step_size.derivatives import NoLinearisation
from vipcore.analysis.step_size.rates import Linearised, RateCurve, step_options

__all__ = ["Linearised", "NoLinearisation", "RateCurve", "step_options"]
