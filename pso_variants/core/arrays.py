"""Names for the arrays that the core passes around."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Scores = NDArray[Any]  # made by ranking.score: `<` on them means "better"


class Points(NamedTuple):
    """Evaluated points, one a row."""

    X: Array
    scores: Scores


def scattered(table: Array, rows: Array, n: int, missing: Any) -> Array:
    """n rows, of which the given ones are the table's and the others hold `missing`."""
    filled = np.full((n, *table.shape[1:]), missing)
    filled[rows] = table
    return filled
