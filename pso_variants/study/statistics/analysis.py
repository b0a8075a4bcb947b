"""The statistics of a set of runs, as pandas tables."""

from functools import cached_property

import numpy as np
import pandas as pd

from pso_variants.study.results.scoring import complete, judge
from pso_variants.study.statistics import rank_tests
from pso_variants.study.text import count, listed

CELL = ["problem", "algorithm"]


class Analysis:
    """What a `Comparison` and its report are drawn from. Each table is worked out when first read."""

    def __init__(self, runs: pd.DataFrame, zero: float, alpha: float) -> None:
        self.zero, self.alpha = zero, alpha
        self.runs, self._source_notes = complete(runs, zero)
        self.judged = judge(self.runs, zero)
        self.algorithms: list[str] = list(self.judged["algorithm"].cat.categories)
        self.problems: list[str] = list(self.judged["problem"].cat.categories)
        self._tests: dict[str, pd.DataFrame] = {}

    @cached_property
    def cells(self) -> dict[tuple[str, str], np.ndarray]:
        """Row numbers in `judged` for each (problem, algorithm) that was run."""
        return self.judged.groupby(CELL, observed=True).indices

    @cached_property
    def summary(self) -> pd.DataFrame:
        # Sorted, and clipped below, so that rounding in a sum cannot part the means of equal samples.
        runs = self.judged.sort_values("value")
        runs["success"] = (runs["value"] == 0).astype(float).where(runs["measure"] == "error")
        figures = {name: ("value", name) for name in ("min", "median", "mean", "max", "std")}
        table = runs.groupby(CELL, observed=True).agg(
            n_var=("n_var", "first"),
            measure=("measure", "first"),
            runs=("value", "size"),
            infeasible=("infeasible", "sum"),
            failed=("failed", "sum"),
            **figures,
            success_rate=("success", "mean"),
        )
        # Penalties near the largest float overflow a plain sum.
        scaled = (runs["value"] / 2.0**64).groupby([runs[name] for name in CELL], observed=True).mean()
        table["mean"] = table["mean"].where(np.isfinite(table["mean"]), scaled * 2.0**64)
        for name in ("median", "mean"):
            table[name] = table[name].clip(table["min"], table["max"])
        table["std"] = table["std"].mask(table["min"] == table["max"], 0.0)
        return table.set_axis(pd.MultiIndex.from_tuples(list(table.index), names=CELL))

    @cached_property
    def _merits(self) -> pd.DataFrame:
        """What orders the algorithms on one problem, the most important column first."""
        table = self.summary
        violation = self.judged.groupby(CELL, observed=True)["violation"].agg(_order_free_mean)
        return pd.DataFrame(
            {
                "unusable": (table["infeasible"] + table["failed"]) / table["runs"],
                "violation": violation.to_numpy(),
                "mean": table["mean"].fillna(0.0),
            }
        )

    @cached_property
    def places(self) -> pd.DataFrame:
        """Problems by algorithms: 1 for the best, equal places averaged, NaN for one that was not run."""
        order = self._merits.groupby(list(self._merits)).ngroup()
        return self.grid(order).rank(axis=1)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        shared = self.places.dropna()
        firsts = shared.eq(shared.min(axis=1), axis=0).sum()
        table = pd.DataFrame({"mean_rank": shared.mean(), "firsts": firsts, "problems": len(shared)})
        return table.dropna().sort_values("mean_rank", kind="stable")

    @cached_property
    def friedman(self) -> tuple[rank_tests.Friedman, float] | None:
        """The test and the critical difference, given two algorithms and two problems in common."""
        shared = self.places.dropna()
        n_problems, n_algorithms = shared.shape
        if min(n_problems, n_algorithms) < 2:
            return None
        difference = rank_tests.critical_difference(n_algorithms, n_problems, self.alpha)
        return rank_tests.friedman(shared), difference

    def tests(self, control: str) -> pd.DataFrame:
        """Rank-sum tests of every other algorithm against `control`; a problem is one family for Holm."""
        if control not in self._tests:
            standing = self.judged["standing"].to_numpy()
            rows = [
                (p, a, *rank_tests.rank_sum(standing[self.cells[p, a]], standing[self.cells[p, control]]))
                for p, a in self.summary.index
                if a != control and (p, control) in self.cells
            ]
            table = pd.DataFrame(rows, columns=[*CELL, "superiority", "p"]).set_index(CELL).astype(float)
            table["p_holm"] = table.groupby("problem")["p"].transform(rank_tests.holm)
            direction = np.where(table["superiority"] > 0.5, "win", "loss")
            table["outcome"] = np.where(table["p_holm"] < self.alpha, direction, "tie")
            self._tests[control] = table
        return self._tests[control]

    def versus(self, control: str) -> pd.DataFrame:
        """Each other algorithm's record against `control`, over the problems that both were run on."""
        unusable, violation, mean = (self.grid(self._merits[name]) for name in self._merits)
        rows = {}
        for name, outcomes in self.tests(control).groupby("algorithm")["outcome"]:
            ahead = (self.places[control] - self.places[name]).dropna()
            # A lead in feasibility outweighs any gap between values.
            alike = (unusable[control] == unusable[name]) & (violation[control] == violation[name])
            gaps = (mean[control] - mean[name]).abs().where(alike, np.inf)
            record = [int((outcomes == outcome).sum()) for outcome in ("win", "tie", "loss")]
            rows[name] = [*record, *rank_tests.signed_rank(np.sign(ahead) * gaps[ahead.index])]
        names = pd.Index([name for name in self.algorithms if name in rows], name="algorithm")
        columns = ["wins", "ties", "losses", "r_plus", "r_minus", "p"]
        table = pd.DataFrame([rows[name] for name in names], names, columns)
        return table.assign(p_holm=rank_tests.holm(table["p"]))

    @cached_property
    def enough_runs(self) -> bool:
        """Whether the samples are large enough for any rank-sum test to come out significant."""
        return any(
            rank_tests.smallest_rank_sum_p(*sizes.nlargest(2)) * (len(sizes) - 1) < self.alpha
            for _, sizes in self.summary["runs"].groupby("problem")
            if len(sizes) > 1
        )

    @cached_property
    def notes(self) -> list[str]:
        """What a reader must know before trusting the tables."""
        runs, notes = self.judged, list(self._source_notes)
        kinds = {
            "failed": "failed, and a failed run ranks last",
            "infeasible": "found no feasible point, and such a run ranks below every feasible one",
        }
        for kind, what in kinds.items():
            if runs[kind].any():
                names = listed(runs["algorithm"][runs[kind]])
                notes.append(f"{count(runs[kind].sum(), 'run')} of {len(runs):,} ({names}) {what}.")
        gaps = self.places.index[self.places.isna().any(axis=1)]
        if len(gaps):
            notes.append(f"Left out of the mean ranks, as not every algorithm was run there: {listed(gaps)}.")
        ended = runs[~runs["failed"]]
        budgets = ended.groupby("problem", observed=True)["n_evals"].nunique()
        if (budgets > 1).any():
            notes.append(f"The runs on {listed(budgets.index[budgets > 1])} differ in their evaluations.")
        seeded = runs["seed"].notna().groupby([runs[name] for name in CELL], observed=True).nunique()
        if (seeded > 1).any():
            names = listed(name for _, name in seeded.index[seeded > 1])
            notes.append(
                f"Runs with and without a seed are pooled under the name {names}. "
                "If they come from two programs, give them two names."
            )
        beyond = (runs["value"] == 0) & (runs["error"] < -max(self.zero, 1e-6))
        if beyond.any():
            names = listed(runs["problem"][beyond])
            notes.append(f"Some runs on {names} ended below the stated optimum; their errors count as 0.")
        tiny = (runs["measure"] == "value") & runs["value"].between(0, self.zero, inclusive="neither")
        if tiny.any():
            notes.append(
                f"Values below {self.zero:g} on {listed(runs['problem'][tiny])} do not count as 0, because "
                "no optimum is known. If they are errors, name their column error."
            )
        return notes

    def grid(self, column: pd.Series) -> pd.DataFrame:
        """A column of figures by (problem, algorithm), as a table of problems by algorithms."""
        return column.unstack().reindex(index=self.problems, columns=self.algorithms)


def _order_free_mean(values: pd.Series) -> float:
    ordered = np.sort(values.to_numpy())
    return float(ordered[0] if ordered[0] == ordered[-1] else ordered.mean())
