"""What is stored of a paper's experiments, and what the rest would cost."""

from collections.abc import Iterable
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pso_variants.problems import get_problem
from pso_variants.study.reproduce.experiments import Experiment, Paper
from pso_variants.study.reproduce.rank_rule import Duel, duel, rounded
from pso_variants.study.reproduce.rule import FEWEST_RUNS
from pso_variants.study.runs.store import Store
from pso_variants.study.statistics.curves import held

QUICK = "quick"  # the quick slice's folder
_COLUMNS = ["algorithm", "problem", "run", "n_evals", "best_f", "error", "seconds", "failure", "best_x"]


class Stored:
    """The runs of one experiment."""

    def __init__(self, experiment: Experiment, runs: pd.DataFrame) -> None:
        self.experiment = experiment
        ours = runs["algorithm"].isin(list(experiment.algorithms)) & runs["problem"].isin(experiment.problems)
        failed = runs["failure"] != ""
        self.runs, self.failed = runs[ours & ~failed], int((ours & failed).sum())
        self._cells = self.runs.groupby(["algorithm", "problem"], observed=True).indices

    def cell(self, algorithm: str, problem: str) -> pd.DataFrame:
        return self.runs.iloc[self._cells.get((algorithm, problem), [])]

    def counts(self, algorithms: Iterable[str], problems: Iterable[str]) -> list[int]:
        """The number of runs of each algorithm on each problem."""
        return [len(self._cells.get(cell, [])) for cell in product(algorithms, problems)]

    def errors(self, algorithm: str, problem: str, evals: int | None = None) -> np.ndarray:
        """Each run's error at its end, or after `evals` evaluations."""
        runs = self.cell(algorithm, problem)
        best = runs["best_f"].to_numpy(float)
        final = runs["error"].to_numpy(float)
        if evals is None or runs.empty:
            return final
        curves = zip(runs["curve_evals"], runs["curve_f"])
        return np.array([held(*curve, np.array(evals), np.inf) for curve in curves]) - (best - final)

    def network_errors(self, algorithm: str, data: str) -> np.ndarray:
        """Each trained network's error on the "training" or the "test" data."""
        runs = self.cell(algorithm, self.experiment.problems[0])
        if data == "training":
            return runs["best_f"].to_numpy(float)
        return np.array([self.network.test_error(x) for x in runs["best_x"]], float)

    @cached_property
    def network(self) -> Any:
        return get_problem(self.experiment.problems[0])


class Results:
    """A paper's experiments by name. A figure is looked up in the first of them that includes it."""

    def __init__(self, stored: Iterable[Stored]) -> None:
        self.stored = {each.experiment.name: each for each in stored}
        self._duels: dict[tuple[str, str, str, int | None], Duel] = {}

    def of(self, name: str) -> "Results":
        return Results([self.stored[name]])

    def holder(self, algorithm: str, problem: str) -> Stored | None:
        """None for an algorithm that this library does not have."""
        for stored in self.stored.values():
            if algorithm in stored.experiment.algorithms and problem in stored.experiment.problems:
                return stored
        return None

    def errors(self, algorithm: str, problem: str, evals: int | None = None) -> np.ndarray:
        stored = self.holder(algorithm, problem)
        return np.empty(0) if stored is None else stored.errors(algorithm, problem, evals)

    def ranked_errors(self, algorithm: str, problem: str, evals: int | None = None) -> np.ndarray:
        """The errors as the rank tests see them."""
        errors = self.errors(algorithm, problem, evals)
        return rounded(errors) if problem.startswith("cec") else errors

    def fewest(self, algorithms: Iterable[str], problems: Iterable[str]) -> int:
        """The fewest runs that any of the algorithms has on any of the problems."""
        return min(len(self.errors(*cell)) for cell in product(algorithms, problems))

    def enough(self, algorithms: Iterable[str], problems: Iterable[str]) -> bool:
        return self.fewest(algorithms, problems) >= FEWEST_RUNS

    def duel(self, algorithm: str, rival: str, problem: str, evals: int | None = None) -> Duel:
        if (algorithm, rival, problem, evals) not in self._duels:
            found = duel(*(self.ranked_errors(name, problem, evals) for name in (algorithm, rival)))
            self._duels[algorithm, rival, problem, evals] = found
            self._duels[rival, algorithm, problem, evals] = Duel(-found.outcome, -found.lean)
        return self._duels[algorithm, rival, problem, evals]

    def seconds_left(self, name: str) -> float:
        """Roughly what one core needs to complete an experiment; NaN if nothing is stored.

        A missing run is priced by the stored ones most like it, in proportion to evaluations and variables.
        """
        experiment = self.stored[name].experiment
        rates = self._rates
        seconds = 0.0
        for algorithm, problem in product(experiment.algorithms, experiment.problems):
            same = rates["algorithm"] == algorithm
            alike = same & (rates["problem"] == problem)
            choices = (alike & (rates["experiment"] == name), alike, same)
            like = next((rates[rows] for rows in choices if rows.any()), rates)
            missing = max(0, experiment.runs - len(self.stored[name].cell(algorithm, problem)))
            seconds += missing * like["seconds"].mean() * _size(experiment)
        return seconds

    @cached_property
    def _rates(self) -> pd.DataFrame:
        rows = [
            (name, *cell, runs["seconds"].mean() / _size(stored.experiment))
            for name, stored in self.stored.items()
            for cell, runs in stored.runs.groupby(["algorithm", "problem"], observed=True)
        ]
        return pd.DataFrame(rows, columns=["experiment", "algorithm", "problem", "seconds"])


def _size(experiment: Experiment) -> int:
    return experiment.evals * (experiment.n_var or 30)  # the networks have 16 to 26 weights


def read(paper: Paper, folder: Path, quick: bool = False) -> Results:
    """Load whatever is stored under the folder, or of the quick slice alone."""
    places = {each.name: folder / each.name for each in paper.experiments}
    if quick:
        places = {paper.quick.name: folder / QUICK}
    return Results(Stored(each, _runs(places.get(each.name))) for each in paper.experiments)


def _runs(folder: Path | None) -> pd.DataFrame:
    store = None if folder is None else Store(folder)
    return pd.DataFrame(columns=_COLUMNS) if store is None or store.plan is None else store.runs()
