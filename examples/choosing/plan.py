"""What is run: each kind of problem, with its budget, its targets and its solvers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from . import tasks

FINE, COARSE = np.logspace(2, -8, 51), np.logspace(3, -2, 26)
DEVELOPMENT = range(1, 6)  # the instances that AutoPSO may be tuned on. No table uses them.


@dataclass
class Kind:
    title: str
    problems: Callable[[int, int], Iterator[tasks.Task]]
    n_var: int
    budget: int
    solvers: tuple[str, ...]  # beside AutoPSO
    n_instances: int = 5
    targets: np.ndarray = field(default_factory=FINE.copy)

    @property
    def instances(self) -> range:
        return range(11, 11 + self.n_instances)

    def runs(self) -> Iterator[tuple[str, int]]:
        return ((solver, instance) for solver in ("AutoPSO", *self.solvers) for instance in self.instances)

    def share(self, error: float) -> float:
        return (error <= self.targets).mean()


LOCAL, SHADE = ("COBYQA", "SLSQP"), ("L-SHADE", "L-SHADE, resized")
KINDS = {
    "tiny": Kind("4 variables, 40 evaluations", tasks.bbob, 4, 40, (*LOCAL, "pycma"), targets=COARSE),
    "small": Kind("5 variables, 150 evaluations", tasks.bbob, 5, 150, (*LOCAL, "pycma")),
    "noisy": Kind("Noise, 5 variables, 5,000 evaluations", tasks.noisy, 5, 5000, ("pycma",), 2, COARSE),
    "whole": Kind(
        "8 of 10 variables whole, 10,000 evaluations", tasks.whole, 10, 10_000, (*SHADE, "pycma"), 3
    ),
    "large": Kind("10 variables, 20,000 evaluations", tasks.bbob, 10, 20_000, (*SHADE, "pycma"), 4),
    "wide": Kind("40 variables, 80,000 evaluations", tasks.bbob, 40, 80_000, (SHADE[1], "pycma"), 2),
    "svc": Kind("SVC", tasks.svc, 2, 40, ("TPE",), 10),
    "cec2014": Kind("CEC 2014", tasks.cec2014, 30, 300_000, ("L-SHADE",), 1),
} | {to: Kind(to, partial(tasks.rounded, to=to), 10, 3000, (), 3) for to in tasks.ROUNDINGS}
