"""Pickling an adapter so that its format is checked first, before any class that a release may lack."""

from functools import partial
from operator import getitem
from typing import Any

from .run import Run


def stamped(thing: Any) -> tuple[Any, ...]:
    """What `thing.__reduce_ex__` returns."""
    return _New(type(thing)), (), thing.__getstate__()


class _New:
    """Makes an empty object. It is pickled as an empty `Run`, which every release checks, then the class."""

    def __init__(self, kind: type) -> None:
        self.make: Any = partial(object.__new__, kind)

    def __call__(self) -> Any:
        return self.make()

    def __reduce__(self) -> tuple[Any, ...]:
        return getitem, ((Run.__new__(Run), self.make), 1)
