"""Moving proposals towards feasibility, with a model of the constraints learned from evaluated points."""

from .steering import Steering

__all__ = ["Steering"]
