"""The principal axes of a set of points."""

import threading
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from ...core.arrays import Array

_blas = cache(lambda: ThreadpoolController().select(user_api="blas"))  # finding the libraries is slow
_one_at_a_time = threading.Lock()  # the limit is the process's, and overlapping ones would not restore it


def principal_axes(U: Array) -> Array:
    """The eigenvectors of UᵀU, as columns.

    On one thread: from 26 variables BLAS uses all cores, and is a hundred times slower if they are busy.
    """
    with _one_at_a_time, _blas().limit(limits=1):
        return np.linalg.eigh(U.T.dot(U))[1]
