"""How far a run has come."""

import math
from typing import NamedTuple


class Pace(NamedTuple):
    n_eval: int
    left: float  # evaluations; estimated under a limit of generations or time, and infinite without any
    progress: float
    firm: bool  # whether the run is expected to end when progress reaches 1

    @property
    def budget(self) -> float:
        return self.n_eval + self.left

    @staticmethod
    def of(n_eval: int, progress: float, left: float, paced: bool) -> "Pace":
        if paced and 0 < progress < 1:
            left = min(left, max(1, round(n_eval * (1 - progress) / progress)))
        return Pace(n_eval, left, progress, paced and progress < 1 and left < math.inf)
