"""Evaluating a pymoo problem on arrays, without a `Population`."""

from functools import lru_cache
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, calc_cv
from pymoo.core.problem import Problem

from ..core.arrays import Array
from ..core.constraints import Constraints

Outputs = dict[str, Array]

_PLUMBING = frozenset({"evaluate", "do", "_evaluate_vectorized", "_format_dict"})
_PLAIN_SUM = {"scale": None, "pow": None, "func": np.sum}


def evaluate(problem: Problem, X: Array, **kwargs: Any) -> Outputs:
    """What `problem.evaluate` returns as a dict, less G and H where the problem has none.

    A problem that customises pymoo's steps around `_evaluate` goes through them. Others skip them, since they
    cost as much as a cheap objective.
    """
    out: dict[str, Any] = {"F": None, "G": None, "H": None}
    if not _is_plain(problem):
        # A wrapper such as ConstraintsAsPenalty takes G and H out of its result.
        out |= problem.evaluate(X, return_values_of=["F", "G", "H"], return_as_dictionary=True, **kwargs)
    else:
        (problem._evaluate_elementwise if problem.elementwise else problem._evaluate)(X, out)
    n = len(X)
    outputs = {"F": _columns("F", out["F"], n, 1)}
    if problem.n_ieq_constr:
        outputs["G"] = _columns("G", out["G"], n, problem.n_ieq_constr)
    elif out["G"] is not None:
        _columns("G", out["G"], n, 0)
    if problem.n_eq_constr:
        outputs["H"] = _columns("H", out["H"], n, problem.n_eq_constr)
    elif out["H"] is not None:
        _columns("H", out["H"], n, 0)
    if len(out) > 3:
        outputs |= {
            key: _extra(item) for key, item in out.items() if key not in ("F", "G", "H") and item is not None
        }
    return outputs


def violation(outputs: Outputs) -> Array | None:
    """pymoo's constraint violation, with its tolerances: 0 where feasible. None without constraints."""
    if "G" not in outputs and "H" not in outputs:
        return None
    none = np.empty((len(outputs["F"]), 0))
    G, H = outputs.get("G", none), outputs.get("H", none)
    config = Individual.default_config()
    ieq, eq = config["cv_ieq"], config["cv_eq"]
    with np.errstate(all="ignore"):
        if all(rule.get(key) is plain for rule in (ieq, eq) for key, plain in _PLAIN_SUM.items()):
            cv = np.maximum(G - ieq["eps"], 0.0).sum(axis=1) + np.maximum(abs(H) - eq["eps"], 0.0).sum(axis=1)
        else:
            cv = np.array([calc_cv(g, h, config) for g, h in zip(G, H)])
    return np.where(cv <= config.get("cv_eps", 0.0), 0.0, cv)


def constraints_of(outputs: Outputs) -> Constraints | None:
    """G and H with pymoo's tolerances. None without constraints."""
    if "G" not in outputs and "H" not in outputs:
        return None
    none, config = np.empty((len(outputs["F"]), 0)), Individual.default_config()
    G = outputs.get("G", none) - config["cv_ieq"]["eps"]
    return Constraints(G, outputs.get("H", none), config["cv_eq"]["eps"])


def _is_plain(problem: Problem) -> bool:
    return (
        _inherits_plumbing(type(problem))  # type: ignore[arg-type]  # classes are hashable
        and problem.callback is None
        and problem.replace_nan_values_by is None
        and not problem.requires_kwargs
        and problem.__dict__.keys().isdisjoint(_PLUMBING)
    )


@lru_cache(maxsize=256)
def _inherits_plumbing(kind: type) -> bool:
    return all(getattr(kind, name, None) is getattr(Problem, name) for name in _PLUMBING)


_COUNTED_BY = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}


def _columns(key: str, given: Any, n: int, width: int) -> Array:
    """`given` as n rows of `width` floats. As in pymoo, a list holds columns."""
    try:
        array = np.array(np.column_stack(given) if type(given) is list and given else given, float, order="C")
        # pymoo would reshape a transposed table too, and so deal its values to the wrong points.
        if given is not None and array.size == n * width and (width < 2 or _has_rows(array, n)):
            return array.reshape(n, width)
        found = "it was not set" if given is None else f"it has shape {array.shape}"
    except (TypeError, ValueError) as error:
        found = f"it is not an array of numbers ({error})"
    expected = f"shape ({n}, {width}), for {n} points and {_COUNTED_BY[key]} = {width}"
    raise ValueError(f'out["{key}"] was expected to have {expected}; {found}')


def _has_rows(array: Array, n: int) -> bool:
    return n == 1 or array.ndim == 1 or len(array) == n


def _extra(item: Any) -> Array:
    """As pymoo stores an output of the user's own: as floats where it can."""
    array = np.array(item)
    try:
        return array.astype(float)
    except (TypeError, ValueError):
        return array
