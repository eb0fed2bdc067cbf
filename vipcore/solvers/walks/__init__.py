"""Searches with a single moving point, on HEA's humps and tunnels: annealing and tabu search.

Chapter 6 of Majig (2009) proposes them and builds neither, so the details are ours.
"""

from vipcore.solvers.walks.annealing import Annealing
from vipcore.solvers.walks.tabu import Tabu

__all__ = ["Annealing", "Tabu"]
