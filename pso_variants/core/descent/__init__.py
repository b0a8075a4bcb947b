"""AutoPSO's local search: BFGS, which becomes SQP where constraints are in its way."""

from .search import Descent
from .whole import WholeDescent

__all__ = ["Descent", "WholeDescent"]
