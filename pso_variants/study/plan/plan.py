"""What a study consists of, and whether a call may add to it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pso_variants.study.plan.identity import Settings, difference

Entry = dict[str, Any]  # "label" and "settings"; for a problem also "n_var", "evals", "optimum" and "front"


@dataclass(frozen=True)
class Plan:
    seed: int
    algorithms: list[Entry]
    problems: list[Entry]

    def joined(self, later: "Plan") -> "Plan":
        """Entries keep their places, and take the later plan's content."""
        algorithms = {each["label"]: each for each in self.algorithms + later.algorithms}
        problems = {(each["label"], each["n_var"]): each for each in self.problems + later.problems}
        return Plan(later.seed, list(algorithms.values()), list(problems.values()))

    def conflicts(
        self, later: "Plan", budget: Callable[[int], int], assumed: Mapping[str, Settings]
    ) -> Iterator[str]:
        """Why the later plan's runs could not be compared with this one's.

        `budget` gives its evals by n_var, and `assumed` the settings of an algorithm that may not be stored.
        """
        if self.problems and self.seed != later.seed:
            yield f"seed was {self.seed} and is now {later.seed}"
        for old in self.problems:
            label, n_var = old["label"], old["n_var"]
            sizes = {new["n_var"]: new for new in later.problems if new["label"] == label}
            if sizes and not any(each["label"] == label and each["n_var"] in sizes for each in self.problems):
                yield f"for {label}, n_var was {n_var} and is now {min(sizes)}"
            if old["evals"] != budget(n_var):
                yield f"evals was {old['evals']} and is now {budget(n_var)}"
            if n_var in sizes and (change := difference(old["settings"], sizes[n_var]["settings"])):
                yield f"for {label}, {change}"
        current = {new["label"]: new["settings"] for new in later.algorithms}
        for old in self.algorithms:
            stored = assumed.get(old["label"], {}) | old["settings"]
            if change := difference(stored, current.get(old["label"], {})):
                yield f"for {old['label']}, {change}"
