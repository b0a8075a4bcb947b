"""Describing an algorithm or a problem, so that a study can tell whether it is still the same one."""

import ast
import dis
import hashlib
import inspect
import math
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from pso_variants.problems.benchmark import Benchmark
from pso_variants.pymoo.algorithm import SwarmAlgorithm

Settings = dict[str, str]

_DEPTH = 5
_MOST_ITEMS = 50  # a larger collection is described by a digest
_LIBRARIES = ("pso_variants", "pymoo", "numpy", "builtins")  # whose code a run's stored versions stand for
_WATCHERS = ("callback", "output", "display", "verbose", "save_history", "history", "evaluator")
_SET_BY_STUDY = ("termination", "seed", "random_state")
_PLUMBING = ("callback", "elementwise_runner", "cache")


def of_algorithm(algorithm: Algorithm) -> Settings:
    state = _state(algorithm, skip=_WATCHERS + _SET_BY_STUDY)
    if isinstance(algorithm, SwarmAlgorithm):
        state = vars(algorithm.parameters) | {"sampling": algorithm.sampling, "repair": algorithm.repair}
    return {"class": _named(type(algorithm))} | dict(_attributes("", state, 0))


def of_problem(problem: Problem) -> Settings:
    if isinstance(problem, Benchmark):
        return {"class": "Benchmark", "name": problem.name()}
    return {"class": _named(type(problem))} | dict(_attributes("", _state(problem, skip=_PLUMBING), 0))


def difference(stored: Settings, current: Settings) -> str | None:
    """The first difference, in words. A setting that only one side has may come from another release."""
    for name, value in stored.items():
        if current.get(name, value) != value:
            return f"{name} was {value} and is now {current[name]}"
    return None


def _state(item: Any, skip: tuple[str, ...] = ()) -> dict[str, Any]:
    """An object's attributes. A library's private ones are no settings, and change between its releases."""
    private = _is_from_library(type(item))
    attributes = getattr(item, "__dict__", {}).items()
    return {
        name: value for name, value in attributes if name not in skip and not (private and name[0] == "_")
    }


def _attributes(path: str, state: Mapping[str, Any], depth: int) -> Iterator[tuple[str, str]]:
    for name, item in state.items():
        yield from _described(f"{path}.{name}" if path else name, item, depth + 1)


def _described(path: str, item: Any, depth: int) -> Iterator[tuple[str, str]]:
    if (text := _plain(item)) is not None:
        yield path, text
    elif depth > _DEPTH:
        yield path, type(item).__name__
    elif isinstance(item, Mapping | list | tuple) or (isinstance(item, np.ndarray) and item.ndim):
        pairs = item.items() if isinstance(item, Mapping) else enumerate(item)
        parts = [part for key, each in pairs for part in _described(f"{path}[{key}]", each, depth + 1)]
        yield path, f"{len(item)} items"
        yield from parts if len(parts) <= _MOST_ITEMS else [(f"{path}[:]", _digest(repr(parts).encode()))]
    elif isinstance(item, Individual):
        yield from _described(path, item.X, depth + 1)
    elif isinstance(item, partial):
        yield from _described(path, [item.func, item.args, item.keywords], depth)
    elif inspect.isclass(item) or inspect.isroutine(item) or inspect.ismodule(item):
        yield path, _named(item)
    else:
        yield path, _named(type(item))
        yield from _attributes(path, _state(item), depth)


def _plain(item: Any) -> str | None:
    """A short text for a value without parts, or for an array of numbers."""
    if item is None or isinstance(item, bool | str):
        return repr(item)
    if isinstance(item, Real):
        return f"{float(item):.12g}"
    if isinstance(item, list | tuple) and all(isinstance(each, Real) for each in item):
        item = np.array(item, float)
    if hasattr(item, "to_numpy"):
        item = item.to_numpy()
    if not isinstance(item, np.ndarray) or item.dtype.kind not in "biuf":
        return None
    if item.size <= 4:
        return f"[{', '.join(f'{number:.12g}' for number in item.astype(float).flat)}]"
    # Single precision hides the last bits, in which machines differ.
    rounded = np.clip(item.astype(float), -3e38, 3e38).astype("<f4")
    return (
        f"{math.prod(item.shape)} numbers from {item.min():g} to {item.max():g}, {_digest(rounded.tobytes())}"
    )


def _named(code: Any) -> str:
    """The name of a class or a function, with a digest of its code if it is the user's own."""
    name = getattr(code, "__name__", type(code).__name__)
    classes = [kind for kind in getattr(code, "__mro__", ()) if not _is_from_library(kind)]
    parts = [part for kind in classes for _, part in sorted(vars(kind).items())] or [code]
    seen: set[Any] = set()
    text = "".join(piece for part in parts for piece in _code(getattr(part, "__func__", part), seen))
    return f"{name} (code {_digest(text.encode())})" if text else name


def _code(function: Any, seen: set[Any]) -> Iterator[str]:
    """A function's source without comments or layout, and the constants and own functions that it names."""
    if not inspect.isfunction(function) or _is_from_library(function) or function in seen:
        return
    seen.add(function)
    with suppress(OSError, SyntaxError):  # typed at a prompt, or part of a longer statement
        yield ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
    rebound = {op.argval for op in dis.get_instructions(function) if op.opname.startswith("STORE")}
    named = inspect.getclosurevars(function)
    for name, item in sorted({**named.globals, **named.nonlocals}.items()):
        if inspect.isfunction(item) and item.__module__ == function.__module__:
            yield from _code(item, seen)
        elif name not in rebound and isinstance(item, Real | tuple | np.ndarray):  # not counters or logs
            yield f"{name}={_plain(item)}"


def _is_from_library(code: Any) -> bool:
    return (getattr(code, "__module__", None) or "builtins").partition(".")[0] in _LIBRARIES


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]
