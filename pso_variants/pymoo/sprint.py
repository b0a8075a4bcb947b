"""The fast route's steps in one loop, for a run that nobody watches and that only counts towards its end."""

import math
from functools import lru_cache
from typing import Any

from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from ..core.ranking import objectives
from .evaluation import call, is_plain
from .limits import DefaultBudget

_COUNTERS = (MaximumFunctionCallTermination, DefaultBudget, MaximumGenerationTermination)
_SKIPPED = frozenset({"next", "has_next", "_post_advance", "_set_optimum", "_ask", "_tell"})


def can_sprint(algorithm: Any) -> bool:
    return (
        type(algorithm.termination) in _COUNTERS
        and not (algorithm._is_watched() or algorithm._needs_populations())
        and is_plain(algorithm.problem)
        and _keeps_our_steps(type(algorithm))  # type: ignore[arg-type]  # classes are hashable
        and _SKIPPED.isdisjoint(vars(algorithm))
    )


def sprint(algorithm: Any) -> None:
    """Do what `next` would, until the run ends or the objective changes something of the algorithm's."""
    run, problem, evaluator = algorithm._run, algorithm.problem, algorithm.evaluator
    termination, strategy, shown, state = (
        algorithm.termination,
        run.strategy,
        algorithm._shown,
        vars(algorithm),
    )
    by_generation = type(termination) is MaximumGenerationTermination
    name = "n_max_gen" if by_generation else "n_max_evals"
    limit, paced = getattr(termination, name), type(termination) is not DefaultBudget
    if limit in (None, math.inf):
        return
    algorithm._begin_batch()
    state["_changed"] = False
    used = state["n_iter"] - 1 if by_generation else evaluator.n_eval
    while used < limit:
        X = run.ask(used / limit, None if by_generation else math.ceil(limit - used), paced)
        outputs, Z = call(problem, X, evaluator.n_eval), run.asked()
        used = used + 1 if by_generation else used + len(X)
        ends = used >= limit or termination.force_termination
        if ends or state["_changed"] or getattr(termination, name) != limit:
            algorithm._end_batch(algorithm._take(outputs))
            return
        if len(outputs) > 1:
            complete = algorithm._take(outputs)
            state["_last"] = None
        else:
            evaluator.n_eval += len(X)
            shown.clear()
            complete = run.tell(objectives(outputs["F"]))
        if strategy.finished:
            state["_last"] = Z, outputs
            algorithm._end_batch(complete)
            return
        if complete:
            state["n_iter"] += 1
            termination.perc = used / limit
        elif by_generation:
            used -= 1


@lru_cache(maxsize=256)
def _keeps_our_steps(kind: type) -> bool:
    modules = (getattr(kind, name).__module__ for name in _SKIPPED)
    return all(module.rpartition(".")[0] == __package__ for module in modules)
