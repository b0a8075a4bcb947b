"""A strategy as a pymoo `Algorithm`."""

import inspect
import math
import time
from collections.abc import Callable
from dataclasses import fields
from functools import lru_cache
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.result import Result
from pymoo.util.display.display import Display

from ..core import ranking
from ..core.arrays import Array, Points
from ..core.parameters import Parameters, refuse_unknown
from ..core.run import Run
from ..core.strategy import Strategy
from . import limits
from .display import Output, without_bar
from .evaluation import Outputs, constraints_of, evaluate, violation
from .populations import Ledger, is_evaluated, outputs_of
from .start import start_run


@dataclass_transform(kw_only_default=True, eq_default=False)
class _Declared(Algorithm):
    """Tells editors that a subclass's keywords are its annotated attributes and its parameters' fields."""


class SwarmAlgorithm(_Declared):
    """Base of the public classes: `class RPSO(SwarmAlgorithm, rpso.Parameters, strategy=rpso.RPSO)`.

    `pop` (the personal bests), `opt` (the best point ever evaluated) and `off` (the last batch) are built
    when they are read. They are copies: editing them does not steer the swarm.
    """

    sampling: Any = None
    repair: Any = None
    steering: bool = True
    termination: Any = None
    seed: Any = None
    callback: Any = None
    output: Any = None
    display: Any = None
    evaluator: Any = None
    archive: Any = None
    verbose: bool = False
    save_history: bool = False
    return_least_infeasible: bool = False

    _strategy: ClassVar[type[Strategy[Any]]]
    _parameters: ClassVar[type[Parameters]]
    _keywords: ClassVar[dict[str, Any]]

    def __init_subclass__(cls, strategy: type[Strategy[Any]] | None = None) -> None:
        if strategy is None:
            return
        cls._strategy = strategy
        cls._parameters = next(base for base in cls.__bases__ if issubclass(base, Parameters))
        cls._keywords = {field.name: field.default for field in fields(cls._parameters)} | _PYMOO_KEYWORDS
        cls.__doc__ = f"{inspect.cleandoc(cls._parameters.__doc__ or '')}\n\n{_PYMOO_KEYWORDS_DOC}"

        def __init__(self: SwarmAlgorithm, **keywords: Any) -> None:
            SwarmAlgorithm.__init__(self, **keywords)

        signature = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)]
        signature += [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
            for name, default in cls._keywords.items()
        ]
        __init__.__signature__ = inspect.Signature(signature)  # type: ignore[attr-defined]
        __init__.__qualname__ = f"{cls.__name__}.__init__"
        cls.__init__ = __init__  # type: ignore[method-assign]

    def __init__(self, **keywords: Any) -> None:
        self._run: Run | None = None
        self._ledger = Ledger()
        self._shown: dict[str, Any] = {}
        self._last: tuple[Array, Outputs] | None = None
        self._ended = 0  # the last generation that has ended
        self.history: list[Algorithm]
        super().__init__(output=Output())
        self.__dict__.update(vars(self._parameters()))
        self._configure(type(self).__name__, keywords)

    @property
    def parameters(self) -> Parameters:
        """The algorithm's own settings, checked."""
        return self._parameters(
            **{field.name: getattr(self, field.name) for field in fields(self._parameters)}
        )

    @property
    def learned(self) -> dict[str, Any]:
        """A copy of what the algorithm's mechanism holds now. Its page in the docs names the keys."""
        return {} if self._run is None else self._ledger.learned(self._run)

    def __repr__(self) -> str:
        defaults = vars(self._parameters())
        changed = (
            f"{name}={getattr(self, name)!r}" for name in defaults if getattr(self, name) != defaults[name]
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def _configure(self, owner: str, keywords: dict[str, Any]) -> None:
        refuse_unknown(owner, keywords, self._keywords)
        # None stands for pymoo's default, which the constructor has put in place.
        self.__dict__.update({k: v for k, v in keywords.items() if v is not None or k not in _NEVER_NONE})
        self.__dict__.update(vars(self.parameters))
        for name in _PYMOO_KEYWORDS:
            if isinstance(given := getattr(self, name), type):
                raise TypeError(f"{name} must be an object, not a class: write {given.__name__}()")
        for name in ("repair", "callback"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise TypeError(f"{name} must be a pymoo {name.title()}, not {getattr(self, name)!r}")
        if not isinstance(self.steering, bool | np.bool_):
            raise TypeError(f"steering must be True or False, not {self.steering!r}")
        if not (self.sampling is None or callable(self.sampling) or _has_points(self.sampling)):
            raise TypeError(
                f"sampling must be a pymoo Sampling, an array or a Population, not {self.sampling!r}"
            )

    def _start(self, problem: Problem, seed: Any, sampling: Any) -> tuple[Run, Ledger]:
        return start_run(self._strategy, self.parameters, problem, seed, sampling, self.repair, self.steering)

    # pymoo's protocol

    def setup(self, problem: Problem, verbose: bool = False, progress: bool = False, **keywords: Any) -> Self:
        keywords.pop("pf", None)  # pymoo's examples pass it, and no single-objective output reads it
        if self._run is not None:
            self._reset()
        self._configure(f"minimize with {type(self).__name__}", keywords)
        run, ledger = self._start(problem, self.seed, self.sampling)
        if self.termination is None:
            self.termination = limits.DefaultBudget(problem.n_var)
        self.termination = limits.prepared(self.termination)
        self._run, self._ledger = run, ledger
        super().setup(problem, verbose=verbose or self.verbose, progress=progress)
        self._initialize()
        return self

    def _reset(self) -> None:
        """Forget the last run, and what `setup` made for it."""
        self.is_initialized, self.history, self._last = False, [], None
        self.evaluator.n_eval = 0
        self.termination = limits.restarted(self.termination)
        if type(self.display) is Display:
            self.display = None
        if type(self.output) is Output:
            self.output = Output()
        if self.archive is not None:
            self.archive = self.archive[:0]

    def _initialize(self) -> None:
        self.start_time, self.n_iter, self._ended = time.time(), 1, 0
        self._shown = {}

    def next(self) -> None:
        """One batch. The fast route: it does what `infill`, the evaluator and `advance` would, on arrays."""
        if self._needs_populations():
            self._next_by_populations()
            return
        X = self._ask()
        outputs = evaluate(self.problem, X, algorithm=self)
        self.evaluator.n_eval += len(X)
        if self._tell(outputs) or not self.is_initialized:
            self.is_initialized = True
            self._post_advance()
            if self.termination.has_terminated():
                self.finalize()

    def _next_by_populations(self) -> None:
        if self._run is None or not hasattr(self.problem, "vars"):
            super().next()
            return
        # pymoo hands the objective the individuals' own dicts, which it may empty: `x.pop("kernel")`.
        infills = self.infill()
        points = [(individual.X, dict(individual.X)) for individual in infills]
        self.evaluator.eval(self.problem, infills, algorithm=self)
        for individual, (handed, kept) in zip(infills, points):
            if individual.X is handed:
                individual.X = kept
        self.advance(infills=infills)

    def _infill(self) -> Population:
        return Population.new(X=self._ask())

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> bool:
        assert self._run is not None
        if infills is None or not all(is_evaluated(individual, self.problem) for individual in infills):
            raise ValueError("tell needs infills=, the population from ask with F (and G and H, if any) set")
        self._run.amend([individual.X for individual in infills], "infills")
        # Whoever evaluates outside the algorithm's own evaluator still spends the budget.
        self.evaluator.n_eval = max(self.evaluator.n_eval, self._run.n_eval + len(infills))
        ends_generation = self._tell(outputs_of(infills, self.problem))
        self.off = infills
        return ends_generation

    def _initialize_infill(self) -> Population:
        return SwarmAlgorithm._infill(self)

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        SwarmAlgorithm._advance(self, infills)

    def _set_optimum(self) -> None:
        """The run keeps it."""

    def _post_advance(self) -> None:
        self._ended = self.n_iter
        if self._run is None or ranking.is_finite(self._run.best_score):
            Algorithm._post_advance(self)
            return
        with np.errstate(all="ignore"):  # pymoo's tolerances subtract one infinite best from another
            Algorithm._post_advance(self)
        limits.forget_nan(self.termination)

    def result(self) -> Result:
        if self.start_time is None:
            raise ValueError(
                "there is no result before setup; pass copy_algorithm=False to minimize to keep one"
            )
        return super().result()

    # The two routes meet here

    def _needs_populations(self) -> bool:
        evaluator = self.evaluator
        return (
            self._run is None
            or self.archive is not None
            or type(evaluator) is not Evaluator
            or evaluator.callback is not None
            or evaluator.evaluate_values_of != _FGH
            or _overrides_steps(type(self))  # type: ignore[arg-type]  # classes are hashable
        )

    def _ask(self) -> Array:
        assert self._run is not None
        # pymoo counts a generation after its callback, so one that was saved or stopped there is uncounted.
        if self.n_iter == self._ended:
            self.n_iter += 1
        self._last = None  # its points are about to move
        progress, left = limits.outlook(self.termination, self)
        paced = progress is not None and limits.is_firm(self.termination)
        if progress is None:
            progress = self.evaluator.n_eval / limits.default_budget(self.problem.n_var)
        return self._run.ask(min(progress, 1.0), math.ceil(left) if 0 < left < math.inf else None, paced)

    def _tell(self, outputs: Outputs) -> bool:
        """Returns whether pymoo should count a generation and look at the termination."""
        run = self._run
        assert run is not None
        values, violations, Z = outputs["F"][:, 0], None, run.asked()
        self._last, self._shown = (Z, outputs), {}
        if len(outputs) == 1:
            complete = run.tell(values)
        else:
            violations = violation(outputs)
            self._ledger.prune(run)
            self._ledger.record(Z, ranking.score(values, violations), outputs)
            complete = run.tell(values, violations, constraints_of(outputs))
        if run.strategy.finished:
            self.termination.terminate()
            return True
        # A limit that is reached in the middle of a generation ends it.
        return complete or (limits.outlook(self.termination, self)[0] or 0.0) >= 1.0

    def _population(self, name: str, points: Callable[[Run], Points | None]) -> Any:
        if name not in self._shown and self._run is not None and (found := points(self._run)):
            self._shown[name] = self._ledger.population(self._run, found)
        return self._shown.get(name)

    def _last_batch(self) -> Any:
        if "off" not in self._shown and self._run is not None and self._last is not None:
            Z, outputs = self._last
            self._shown["off"] = Population.new(X=self._run.encoding.decode(Z), **outputs)
            self._shown["off"].apply(lambda individual: individual.evaluated.update("FGH", outputs))
        return self._shown.get("off")

    @staticmethod
    def _shown_as(name: str, read: Callable[[Any], Any]) -> Any:
        return property(read, lambda self, population: self._shown.update({name: population}))

    pop = _shown_as("pop", lambda self: self._population("pop", Run.members))
    opt = _shown_as("opt", lambda self: self._population("opt", Run.best))
    off = _shown_as("off", _last_batch)

    # Checkpoints

    def __getstate__(self) -> dict[str, Any]:
        elapsed = None if self.start_time is None else time.time() - self.start_time
        return vars(self) | {"_shown": {}, "start_time": elapsed, "display": without_bar(self.display)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if self.start_time is not None:
            self.start_time = time.time() - self.start_time  # time on the shelf is not time spent


_PYMOO_KEYWORDS = {
    name: getattr(SwarmAlgorithm, name) for name in inspect.get_annotations(SwarmAlgorithm) if name[0] != "_"
}
_PYMOO_KEYWORDS_DOC = """\
`sampling` is a pymoo sampler, an array of points or a Population, evaluated or not. `repair` and the other
keywords are pymoo's. With no termination, the budget is 10,000 × n_var evaluations, at most 1,000,000.

`steering` is this library's addition. Under constraints it moves each proposal to where a model of them
predicts it to be feasible. False leaves the bare rule: feasible first, then less violation."""
_NEVER_NONE = ("callback", "output", "evaluator")
_FGH = ["F", "G", "H"]
_STEPS = ("infill", "advance", "_infill", "_advance", "_initialize_infill", "_initialize_advance")


@lru_cache(maxsize=256)
def _overrides_steps(kind: type) -> bool:
    return any(getattr(kind, name) is not getattr(SwarmAlgorithm, name) for name in _STEPS)


def _has_points(sampling: Any) -> bool:
    return hasattr(sampling, "X") or (hasattr(sampling, "__len__") and not isinstance(sampling, str))
