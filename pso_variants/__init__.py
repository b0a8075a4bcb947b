"""Particle swarm optimisers: `solve(func, bounds)`, or in pymoo, `minimize(problem, RDIMPSO())`.

`pso_variants.deap` puts them in a DEAP toolbox, `pso_variants.problems` has the papers' benchmarks, and
`pso_variants.study` compares algorithms.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from .algorithms import *  # noqa: F403
    from .solving import solve as solve
else:
    # pymoo and SciPy are loaded on first use, so that the command line's help does not wait for them.

    def __getattr__(name: str) -> Any:
        if name == "solve":
            return import_module(".solving", __name__).solve
        if name == "__all__" or name[:1].isupper():
            table = import_module(".algorithms", __name__).ALGORITHMS
            if name == "__all__":
                return list(table)
            if name in table:
                return table[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), "solve", *__getattr__("__all__")]
