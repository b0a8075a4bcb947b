"""One run of a strategy: what both adapters drive, and what a checkpoint stores."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import ranking
from .arrays import Array, Points, Scores
from .constraints import Constraints
from .encoding import Encoding
from .strategy import Strategy

# The version of a pickled run, its strategy and its adapter. docs/architecture.md says when to raise it.
FORMAT = 1


class Run:
    """Hands out a strategy's batches in the user's form, and keeps the best point ever evaluated.

    `first` is the first swarm, and `known` the scores of as many of its first rows as are evaluated already.
    A batch that a budget cuts short waits for the rest of its scores, in case the run is taken further.
    """

    told_constraints: Constraints | None = None  # beside `told`

    def __init__(
        self,
        strategy: Strategy[Any],
        encoding: Encoding,
        first: Array,
        known: Scores | None = None,
        repair: Callable[[Array], Any] | None = None,
        known_constraints: Constraints | None = None,
    ) -> None:
        self.strategy, self.encoding, self.repair = strategy, encoding, repair
        self.n_eval = 0
        self.best_x: Array | None = None
        self.best_score: Any = None
        self.started = False
        self.batch: Array | None = first
        self.told: Scores | None = None  # scores of the batch's first rows
        self.repaired = False
        self.n_asked = 0
        if known is not None:
            self._take(first[: len(known)], known, known_constraints)

    def ask(self, progress: float, limit: int | None = None, paced: bool = True) -> Array:
        """Up to `limit` points to evaluate. Until they are told, asking again gives the same ones."""
        if self.batch is None:
            self.strategy.left, self.strategy.paced = limit or math.inf, paced
            self.batch = self._next_batch(progress)
        waiting = self.batch if self.told is None else self.batch[len(self.told) :]
        if self.repair is not None and not self.repaired:
            self._overwrite(waiting, self.repair(self.encoding.decode(waiting)), "the repair's result")
            self.repaired = True
        if limit is not None and limit < len(waiting):
            waiting = waiting[:limit]
        self.n_asked = len(waiting)
        return self.encoding.decode(waiting)

    def asked(self) -> Array:
        """The points that wait for their values, in the box's coordinates."""
        if self.batch is None or not self.n_asked:
            raise ValueError("there are no points to tell about: ask for some first")
        first = 0 if self.told is None else len(self.told)
        return self.batch[first : first + self.n_asked]

    def amend(self, points: Any, source: str) -> None:
        """Put the points that were really evaluated in place of those that were asked for."""
        self._overwrite(self.asked(), points, source)

    def tell(
        self, values: Array, violations: Array | None = None, constraints: Constraints | None = None
    ) -> bool:
        """Take the asked points' values. Returns whether this completes a generation.

        `violations` rank the points, and the `constraints` behind them steer later ones.
        """
        Z = self.asked()
        if len(values) != len(Z):
            raise ValueError(f"expected values for the {len(Z)} points that were asked, got {len(values)}")
        self.n_eval += self.n_asked
        self.n_asked = 0
        return self._take(Z, ranking.score(values, violations), constraints)

    def best(self) -> Points | None:
        if self.started and (answer := self.strategy.answer()) is not None:
            return answer
        return None if self.best_x is None else Points(self.best_x[None], np.array([self.best_score]))

    def members(self) -> Points | None:
        """The population. If the best point is not among them, it stands in for the worst member."""
        if not self.started:
            return self._told_so_far()
        X, scores = self.strategy.members()
        if self.best_score < scores[scores.argmin()]:
            X, scores, worst = X.copy(), scores.copy(), scores.argmax()
            X[worst], scores[worst] = self.best_x, self.best_score
        return Points(X, scores)

    def remembered(self) -> list[Points]:
        """Every evaluated point that a user may yet be shown."""
        held = [self.strategy.members(), *self.strategy.learned().values()] if self.started else []
        return [item for item in (*held, self.best(), self._told_so_far()) if isinstance(item, Points)]

    def _told_so_far(self) -> Points | None:
        if self.batch is None or self.told is None:
            return None
        return Points(self.batch[: len(self.told)], self.told)

    def _overwrite(self, Z: Array, points: Any, source: str) -> None:
        if len(points) != len(Z):
            raise ValueError(f"{source} has {len(points)} points, expected {len(Z)}")
        Z[...] = self.encoding.encode(points, source, near=Z)

    # Strategies meet infinite scores and collapsed swarms, and handle what NumPy would warn of.
    @np.errstate(all="ignore")
    def _next_batch(self, progress: float) -> Array:
        strategy = self.strategy
        X = strategy.ask(progress)
        return X if strategy.steering is None or not strategy.steerable else strategy.steer(X)

    @np.errstate(all="ignore")
    def _take(self, Z: Array, scores: Scores, constraints: Constraints | None = None) -> bool:
        i = scores.argmin()
        if self.best_x is None or scores[i] < self.best_score:
            self.best_x, self.best_score = Z[i].copy(), scores[i]
        batch = self.batch
        assert batch is not None
        if constraints is not None and self.strategy.steering is not None:
            self.strategy.steering.record(Z, constraints)
            if self.told_constraints is not None:
                constraints = Constraints.joined([self.told_constraints, constraints])
            self.strategy.constraints = constraints
            self.told_constraints = constraints if len(constraints.G) < len(batch) else None
        if self.told is not None:
            scores = np.concatenate([self.told, scores])
        if len(scores) < len(batch):
            self.told = scores
            return False
        self.batch, self.told, self.repaired = None, None, False
        if self.started:
            return self.strategy.tell(batch, scores)
        size = self.strategy.p._swarm_size(self.encoding.box.n_var)
        if len(batch) > size:
            kept = np.sort(scores.argsort(kind="stable")[:size])
            batch, scores = batch[kept], scores[kept]
            if self.strategy.constraints is not None:
                self.strategy.constraints = self.strategy.constraints.rows(kept)
        self.strategy.start(batch, scores)
        self.started = True
        return True

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] != FORMAT:
            raise ValueError(
                f"this checkpoint has format {state['format']}, and this version of pso-variants reads "
                f"format {FORMAT}: upgrade pso-variants"
            )
        vars(self).update({name: item for name, item in state.items() if name != "format"})
