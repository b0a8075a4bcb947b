"""Whose turn it is, what makes a generation, and when to stop."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from ...core import parameters, ranking
from ...core.arrays import Array, Points, Scores
from ...core.parameters import Number
from ...core.strategy import Strategy
from .model import Model
from .noise import Judge
from .pace import Pace
from .relay import Relay
from .scout import Scout
from .visited import Visited


@dataclass(kw_only=True, eq=False)
class Parameters(parameters.FrontParameters):
    """A swarm with nothing to tune. It adapts to the budget, to noise and to the shape of the problem.

    pop_size: the particles in a swarm and the points in a batch, such as your number of workers. None chooses
        from the budget and the problem's size.
    front_size: with several objectives, the most points in the result.

    `learned` holds "c" (the step's length), "share" (of directions that a step keeps) and "use" (how often),
    each for the box's axes and for the swarm's own, and those axes as the columns of "basis".
    """

    pop_size: Annotated[int | None, Number(4, whole=True, optional=True)] = None

    def _swarm_size(self, n_var: int) -> int:
        return self.pop_size or min(max(n_var + 2, 5), 12)


class AutoPSO(Strategy[Parameters]):
    """A batch holds the points of the judge or the scout, if either wants a turn, or else the relay's."""

    steerable = False  # it steers its flocks' moves itself
    can_stick = False  # it starts again by itself
    lenient = False  # its descent follows equalities

    def start(self, X: Array, scores: Scores) -> None:
        box, rng, first = self.box, self.rng, Points(X, scores)
        self.n_eval = self.generation_end = self.last_gain = len(X)
        self.record = self.milestone = self.opening = _best(first)
        self.relay = Relay(box, rng, first, self.p.pop_size)
        self.scout = Scout(box, rng, first, self.p.pop_size)
        self.sloped = bool(scores.min() < scores.max())
        self.judge = Judge()
        self.visited = Visited(box, rng)
        self.visited.add(X)
        self.turn: Judge | Scout | None = None
        self.n_own, self.n_moves = 0, 0  # the batch's points from that helper, and from the relay

    def ask(self, progress: float) -> Array:
        pace = Pace.of(self.n_eval, progress, self.left, self.paced)
        judge, scout, relay, size = self.judge, self.scout, self.relay, self.p.pop_size
        self.turn, self.n_moves, X = None, 0, self.record.X[:0]
        if judge.wants(pace, self.record):
            self.turn, X = judge, judge.ask(pace, self.record, relay.guesses())
        elif scout.wants(pace, relay.members, self.record, judge.noisy, self.steering):
            self.turn, X = scout, scout.ask()
            if isinstance(scout.search, Model):
                X = self._renewed(X)
        self.n_own = len(X)

        # Moves fill a helper's batch up to a multiple of pop_size.
        room = math.inf if size is None else size - len(X) % size
        if self.turn is None or room < (size or 0):
            moves = relay.ask(pace, min(room, max(1, pace.left - judge.reserve(pace))), judge.noisy)
            moves = self._renewed(self.steer(moves))
            self.n_moves, X = len(moves), np.concatenate([X, moves])
        return X if len(X) else self.box.sample(self.rng, size or 1)  # it has finished, yet is asked

    def _renewed(self, X: Array) -> Array:
        return X if self.judge.noisy else self.visited.renewed(X)

    def tell(self, X: Array, scores: Scores) -> bool:
        self.n_eval += len(X)
        self.visited.add_repaired(X)
        if scores[scores.argmin()] < self.record.scores[0]:
            self._set_record(_best(Points(X, scores)))
        own = slice(self.n_own)
        if self.visited.exhausted and not self.judge.noisy:
            self.finished = "every point has been evaluated" if self.judge.checks else None
            self.n_moves = 0
        if self.turn is self.judge:
            self.judge.tell(X[own], scores[own], self.n_eval)
        elif self.turn is self.scout and self.n_own:
            self.scout.tell(X[own], scores[own], self.constraints and self.constraints.rows(own), self.n_eval)
        if self.n_moves:
            self.relay.tell(X[self.n_own :], scores[self.n_own :], self.record.scores[0])

        if self.n_eval - self.generation_end < self.p._swarm_size(self.box.n_var) and not self.finished:
            return False
        self.generation_end = self.n_eval
        self.catching_up = self.relay.legs <= 2 and self.sloped
        idle = self.n_eval - self.last_gain
        waited = idle > self.patience * self.last_gain + self.least_wait * self.box.n_var
        self.settled = f"the last {idle:,} evaluations found nothing better" if waited else None
        return True

    patience = 2
    least_wait = 1000

    def _set_record(self, record: Points) -> None:
        """A gain puts off `settled`, unless it is a trifle beside the value or the whole fall so far."""
        self.record, old = record, self.milestone.scores[0]
        gain, fall = ranking.rise(record.scores[0], np.array([old, self.opening.scores[0]])).tolist()
        if not 0 < gain < 1e-8 * abs(old) + 1e-13 * fall:
            self.milestone, self.last_gain = record, self.n_eval

    def answer(self) -> Points | None:
        return self.judge.answer

    def members(self) -> Points:
        return self.relay.members

    def velocities(self) -> Array:
        return self.relay.velocities()

    def held(self) -> list[Points]:
        return [*self.relay.back, self.relay.swarm.members]

    def learned(self) -> dict[str, Array | Points]:
        return {**self.relay.swarm.learned()}

    def extra_floats(self) -> int:
        return Relay.floats_needed(self.box.n_var, self.p.pop_size) + Scout.floats_needed(self.box.n_var)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """From format 1 the swarm flies on, and a pending batch only counts for the record."""
        if "P" not in state:
            vars(self).update(state)
            return
        self.p, self.box, self.rng = state["p"], state["box"], state["rng"]
        self.start(state["P"], state["scores"])
        self.n_eval = self.generation_end = self.last_gain = state["n_eval"]
        self.relay.legs = 1
        for name in ("V", "basis", "means", "merit"):
            setattr(self.relay.swarm, name, state[name])
        if (search := state["scout"].search) is not None and search.score < self.record.scores[0]:
            self.record = Points(search.x[None], np.array([search.score]))


def _best(points: Points) -> Points:
    row = [points.scores.argmin()]
    return Points(points.X[row], points.scores[row])
