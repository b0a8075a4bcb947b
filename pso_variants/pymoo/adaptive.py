"""Ranking under pymoo's adaptive constraint handling, whose idea of "feasible" changes during a run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import ranking
from ..core.arrays import Array, Scores
from ..core.strategy import Strategy
from .evaluation import violation
from .outputs import Outputs


class Reranking:
    """Scores a batch by the wrapper's settings, and scores again what the strategy remembers.

    pymoo's algorithms compare individuals, which work out their violation each time. A strategy holds scores,
    so a point that was let in by a wide tolerance would stay feasible for good.
    """

    def __init__(self) -> None:
        self.behind: dict[complex, Outputs] = {}  # the F, G and H behind each score that is held

    def scores(self, strategy: Strategy[Any], outputs: Outputs, config: dict[str, Any]) -> Scores:
        holders = list(_holders(strategy, set()))
        places = [(holder, key) for holder in holders for key in _keys_of_scores(holder)]
        held = {score for holder, key in places for score in np.ravel(_items(holder)[key]).tolist()}
        old = [score for score in held if score in self.behind]
        rows = [self.behind[score] for score in old]
        both = {key: np.vstack([*(row[key] for row in rows), outputs[key]]) for key in outputs.keys() & "FGH"}
        new = ranking.score(both["F"][:, 0], violation(both, config))

        changed = {before: after for before, after in zip(old, new.tolist()) if before != after}
        if changed:
            _replace(places, changed)
            for holder in holders:
                if hasattr(holder, "reranked"):
                    holder.reranked()

        # Points of equal score cannot be told apart, so the least feasible stands for all.
        true: Any = violation(both)
        self.behind = {
            complex(new[i]): {key: table[i].copy() for key, table in both.items()} for i in true.argsort()
        }
        return new[len(old) :]


def _items(holder: Any) -> Any:
    return holder if isinstance(holder, list | tuple | dict) else vars(holder)


def _pairs(holder: Any) -> list[tuple[Any, Any]]:
    items = _items(holder)
    return list(items.items() if isinstance(items, dict) else enumerate(items))


def _holders(item: Any, seen: set[int]) -> Iterator[Any]:
    """The objects and containers that make up a strategy's state."""
    ours = type(item).__module__.startswith(__name__.partition(".")[0]) or isinstance(item, Strategy)
    if id(item) not in seen and (
        isinstance(item, list | tuple | dict) or (ours and hasattr(item, "__dict__"))
    ):
        seen.add(id(item))
        yield item
        for _, part in _pairs(item):
            yield from _holders(part, seen)


def _keys_of_scores(holder: Any) -> list[Any]:
    """Under constraints, scores are the only complex numbers."""
    return [
        key
        for key, item in _pairs(holder)
        if isinstance(item, complex) or (isinstance(item, np.ndarray) and item.dtype.kind == "c")
    ]


def _replace(places: list[tuple[Any, Any]], changed: dict[complex, complex]) -> None:
    def renewed(scores: Any) -> Array:
        flat = [changed.get(score, score) for score in np.ravel(scores).tolist()]
        return np.array(flat, complex).reshape(np.shape(scores))

    # All are worked out before any is written, since two places may share an array.
    for holder, key, scores in [(holder, key, renewed(_items(holder)[key])) for holder, key in places]:
        if scores.ndim:
            _items(holder)[key][...] = scores
        elif not isinstance(holder, tuple):
            _items(holder)[key] = scores[()]
