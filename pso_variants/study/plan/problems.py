"""The problems of a study, from names or objects."""

import inspect
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pymoo.problems
from pymoo.core.problem import Problem

from pso_variants import problems
from pso_variants.study.plan import identity, names

# pymoo's single-objective problems: those that take n_var, and the others.
PYMOO_SCALABLE = ("ackley", "griewank", "rastrigin", "rosenbrock", "schwefel", "sphere", "zakharov")
PYMOO_FIXED = (*(f"g{k}" for k in range(1, 25)), "cantilevered_beam", "himmelblau", "pressure_vessel")


class Case(NamedTuple):
    label: str
    problem: Problem
    settings: identity.Settings
    optimum: float  # NaN if it is not known

    @property
    def n_var(self) -> int:
        return int(self.problem.n_var)


def cases(given: Any, sizes: Sequence[int | None]) -> list[Case]:
    """A problem that takes n_var comes once for each size. Different ones with one name are numbered."""
    found: list[Case] = []
    for label, item in names.labelled(given, "problems"):
        built = _from_spec(names.parse(item), sizes) if isinstance(item, str) else [_from_object(item)]
        for name, problem in built:
            if problem.n_obj != 1:
                raise ValueError(f"{name} has {problem.n_obj} objectives, and a study compares by one.")
            if problem.n_var < 1:
                raise ValueError(f"{name} needs n_var of at least 1, not {problem.n_var}.")
            described = identity.of_problem(problem)
            taken = {case.label: case.settings for case in found if case.n_var == problem.n_var}
            free = names.free_label(label or name, described, taken)
            if free not in taken:
                found.append(Case(free, problem, described, _optimum(problem)))
    return found


def _from_object(item: Any) -> tuple[str, Problem]:
    if inspect.isclass(item) and issubclass(item, Problem):
        item = item()
    if not isinstance(item, Problem):
        raise TypeError(
            f"A problem must be a name or a pymoo Problem, not {item!r}. A function needs FunctionalProblem."
        )
    return item.name() if callable(item.name) else str(item.name), item


def _from_spec(spec: names.Spec, sizes: Sequence[int | None]) -> Iterator[tuple[str, Problem]]:
    ours, theirs = problems.list_problems(), (*PYMOO_SCALABLE, *PYMOO_FIXED)
    known = [*theirs, *ours, *problems.SUITES, *(f"pymoo:{name}" for name in theirs)]
    name = names.spelled(spec.name, known)
    if name is None:
        if ":" not in spec.name or spec.name.lower().startswith("pymoo:"):
            raise names.unknown("problem", spec.name, known)
        problem = names.users_object(spec, Problem)
        yield str(spec._replace(name=spec.name.rpartition(":")[2])), problem  # the file may move
        return
    options = {key: value for key, value in spec.options.items() if key != "n_var"}
    for member in problems.list_problems(name) if name in problems.SUITES else [name]:
        bare = member.removeprefix("pymoo:")
        label = str(names.Spec(member if bare in ours else bare, options))
        fixed = bare in PYMOO_FIXED or member in problems.list_problems("ann")
        for size in [spec.options.get("n_var")] if fixed or "n_var" in spec.options else sizes:
            build = problems.get_problem if member in ours else pymoo.problems.get_problem
            try:
                yield label, build(bare, **options, **({} if size is None else {"n_var": size}))
            except (TypeError, ValueError) as error:
                raise ValueError(f"{label}: {error}") from error


def _optimum(problem: Problem) -> float:
    try:
        front = problem.pareto_front()
    except Exception:  # pymoo's way to say that it has none to download
        return math.nan
    return math.nan if front is None or not np.size(front) else float(np.min(front))
