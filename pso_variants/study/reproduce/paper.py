"""A paper, and its tables and claims as judged by the runs of its experiments."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from pso_variants.study.reproduce.experiments import Experiment
from pso_variants.study.reproduce.judging.claims import Claim
from pso_variants.study.reproduce.judging.sheets import Sheet
from pso_variants.study.reproduce.results import Results


@dataclass(frozen=True)
class Paper:
    name: str
    algorithm: str
    citation: str
    experiments: tuple[Experiment, ...]
    quick: Experiment  # a part of one of them that needs no download
    sheets: Callable[[Results], list[Sheet]]
    claims: Callable[[Results], list[Claim]]

    def assess(self, results: Results, quick: bool = False) -> "Assessment":
        """A quick assessment has only the cells that were run, and judges no claim."""
        if not quick:
            return Assessment(self, results, self.sheets(results), self.claims(results), quick)
        cut = [replace(sheet, checks=[c for c in sheet.checks if c.runs]) for sheet in self.sheets(results)]
        return Assessment(self, results, [sheet for sheet in cut if sheet.checks], [], quick)


@dataclass(frozen=True)
class Assessment:
    paper: Paper
    results: Results
    sheets: list[Sheet]
    claims: list[Claim]
    quick: bool

    @property
    def absent(self) -> list[str]:
        """The paper's algorithms that this library does not have."""
        ours = {label for experiment in self.paper.experiments for label in experiment.algorithms}
        names = (check.algorithm for sheet in self.sheets for check in sheet.checks)
        return [name for name in dict.fromkeys(names) if name not in ours]
