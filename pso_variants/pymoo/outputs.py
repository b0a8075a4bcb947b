"""Reading what an objective wrote into `out`, as arrays with a row for each point.

A point whose F is not finite has failed, and may leave out the rest or give one NaN for a whole vector.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from ..core.arrays import Array

Outputs = dict[str, Array]

COUNTED_BY = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}
FOR_ONE_POINT = "If `_evaluate` is written for one point, base the problem on ElementwiseProblem"


def of_batch(problem: Problem, out: Mapping[str, Any], n: int) -> Outputs:
    """The outputs of n points, checked. G and H are left out where the problem has none."""
    F = _table("F", out["F"], n, problem.n_obj, problem)
    outputs = {"F": F}
    for key, width in (("G", problem.n_ieq_constr), ("H", problem.n_eq_constr)):
        given = out[key]
        if width:
            excused = given is None and not np.isfinite(F).all(axis=1).any()
            outputs[key] = _table(key, np.nan if excused else given, n, width, problem)
        elif given is not None:
            _table(key, given, n, 0, problem)
    if len(out) > len(COUNTED_BY):
        for key, given in out.items():
            if key not in COUNTED_BY and given is not None and (rows := _own(key, given, n)) is not None:
                outputs[key] = rows
    return outputs


def of_points(problem: Problem, outs: Sequence[Mapping[str, Any]], needs_value: bool = True) -> Outputs:
    """The same from an `out` for each point. With `needs_value`, a batch that sets no F is a mistake."""
    out = dict.fromkeys(COUNTED_BY, np.nan) | gathered(outs)
    outputs = of_batch(problem, out, len(outs))
    solved = np.isfinite(outputs["F"]).all(axis=1)
    if needs_value and not solved.any() and all("F" not in each for each in outs):
        skipped = "G" in outputs and (outputs["G"] > 0).any(axis=1).all()
        if not skipped:
            _table("F", None, len(outs), problem.n_obj, problem)
    for key in outputs.keys() & "GH":
        for i in (solved & np.isnan(outputs[key][:, 0])).nonzero()[0].tolist():
            if _is_unset(outs[i].get(key)):
                raise ValueError(
                    f'out["{key}"] was not set for a point with F = {outs[i]["F"]}. '
                    "Only a point that has failed may leave it out: give that one F = NaN"
                )
    return outputs


def gathered(outs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Each key's values in one array, in which a point that lacks the key keeps its place."""
    keys = {key: None for out in outs for key in out}
    return {key: column([out.get(key) for out in outs], flat=key in COUNTED_BY) for key in keys}


def column(items: Sequence[Any], flat: bool = False) -> Array:
    """Floats, with NaN for what is missing, if the others are numbers of one shape. Otherwise the objects."""
    try:
        return np.array(items, float)
    except (TypeError, ValueError):
        pass
    try:
        arrays = [np.array(np.nan if flat and _is_unset(item) else item, float) for item in items]
        arrays = [array.ravel() for array in arrays] if flat else arrays
        (shape,) = {array.shape for array in arrays if not _is_blank(array, flat)} or {(1,)}
        return np.array([a if a.shape == shape else np.full(shape, a.flat[0]) for a in arrays])
    except (TypeError, ValueError):
        return np.fromiter(items, object, len(items))


def as_failed(outputs: Outputs, rows: Array) -> Outputs:
    """The outputs, with nothing known of these rows."""
    return {
        key: np.where(rows[:, None], np.nan, table)
        if key in COUNTED_BY
        else column([None if failed else item for failed, item in zip(rows, table)])
        for key, table in outputs.items()
    }


def _is_unset(item: Any) -> bool:
    return item is None or not np.size(item)


def _is_blank(array: Array, flat: bool) -> bool:
    """Whether this is one NaN or infinity that stands for a whole vector."""
    return (array.size == 1 if flat else array.ndim == 0) and not np.isfinite(array).all()


def _table(key: str, given: Any, n: int, width: int, problem: Problem) -> Array:
    """`given` as n rows of `width` floats. As in pymoo, a list holds columns."""
    hint = ""
    try:
        if type(given) is not np.ndarray:
            if type(given) is list and given:
                given = np.column_stack(given)
            elif hasattr(given, "filled"):  # a masked array
                given = given.astype(float).filled(np.nan)
        array = np.array(given, float, order="C")
        if given is not None:
            # pymoo would reshape a transposed table too, and so deal its values to the wrong points.
            if array.size == n * width and (width < 2 or n == 1 or array.ndim == 1 or len(array) == n):
                return array.reshape(n, width)
            if array.size in (1, n) and not np.isfinite(array).any():
                return np.broadcast_to(array.reshape(-1, 1), (n, width)).copy()
            if key == "F" and not problem.elementwise and array.size in (width, width * problem.n_var):
                hint = f". {FOR_ONE_POINT}"
        found = "it was not set" if given is None else f"it has shape {array.shape}"
    except (TypeError, ValueError) as error:
        found = f"it is not an array of numbers ({error})"
    expected = f"shape ({n}, {width}), for {n} points and {COUNTED_BY[key]} = {width}"
    raise ValueError(f'out["{key}"] was expected to have {expected}; {found}{hint}')


def _own(key: str, given: Any, n: int) -> Array | None:
    """An output of the user's own. As in pymoo, it becomes floats where it can."""
    if isinstance(taken := getattr(Individual, key, None), property) and taken.fset is None:
        raise ValueError(f'out["{key}"] needs another name, since pymoo\'s individuals work that one out')
    if hasattr(given, "__array__"):
        given = np.array(given)
    if isinstance(given, str | Mapping) or not hasattr(given, "__len__") or not getattr(given, "ndim", 1):
        return column([given.item() if isinstance(given, np.ndarray) else given] * n)
    if len(given) == n:
        return column(given)
    warnings.warn(f'out["{key}"] is dropped, since it does not have a row for each point', stacklevel=2)
    return None
