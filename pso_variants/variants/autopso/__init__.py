"""AutoPSO: this project's own swarm. docs/algorithms/autopso.md explains it and measures each part."""

from .scout import Scout
from .several import SeveralAutoPSO
from .strategy import AutoPSO, Parameters

__all__ = ["AutoPSO", "Parameters", "Scout", "SeveralAutoPSO"]  # checkpoints name them here
