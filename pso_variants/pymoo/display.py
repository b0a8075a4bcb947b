"""pymoo's table and progress bar, made safe for extreme values and for checkpoints."""

import copy
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.util.display import output
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput


class _Quiet(output.Output):
    """pymoo's columns. Their averages may overflow or be NaN, which they show without a warning."""

    def update(self, algorithm: Algorithm) -> None:
        with np.errstate(all="ignore"):
            super().update(algorithm)

    def text(self) -> str:
        with np.errstate(all="ignore"):
            return super().text()


class Output(_Quiet, SingleObjectiveOutput):
    """For one objective."""


class FrontOutput(_Quiet, MultiObjectiveOutput):
    """For several."""


def without_bar(display: Any) -> Any:
    """A progress bar is a running generator, which cannot be pickled or copied."""
    if getattr(display, "progress", None) is None:
        return display
    display = copy.copy(display)
    display.progress = None
    return display
