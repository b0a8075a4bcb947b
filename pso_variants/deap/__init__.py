"""The DEAP adapter: any of the algorithms as a toolbox's `generate` and `update`."""

from .fitness import violation
from .strategy import Strategy, register

__all__ = ["Strategy", "register", "violation"]
