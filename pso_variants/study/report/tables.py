"""The statistics laid out for reading: the tables that the terminal, the page and the files share."""

import math

import pandas as pd

from pso_variants.study.report.table_formats import MISSING, Cell, Table, number, p_value
from pso_variants.study.statistics.analysis import CELL, Analysis

MARKS = {"win": "+", "tie": "=", "loss": "-"}
LONGEST_FAILURE = 300


def results_table(analysis: Analysis, control: str) -> Table:
    """Mean and deviation for each problem and algorithm, as papers print them."""
    figures = analysis.summary.to_dict("index")
    outcomes = analysis.tests(control)["outcome"].to_dict() if analysis.enough_runs else {}
    best = analysis.places.eq(analysis.places.min(axis=1), axis=0)
    digits = _digits(analysis)

    def cell(problem: str, algorithm: str) -> Cell:
        if (row := figures.get((problem, algorithm))) is None:
            return Cell("not run")
        feasible = row["runs"] - row["infeasible"] - row["failed"]
        details = [number(row["std"])] if feasible > 1 else []
        details += [f"{row[kind]} {kind}" for kind in ("infeasible", "failed") if row[kind]]
        mark = MARKS.get(outcomes.get((problem, algorithm), ""), "")
        return Cell(
            number(row["mean"], digits[problem]),
            ", ".join(details),
            mark,
            feasible > 0 and best.at[problem, algorithm],
        )

    rows = [
        [problem, *(cell(problem, name) for name in analysis.algorithms)] for problem in analysis.problems
    ]
    caption = f"Mean (standard deviation) of the {_measure(analysis)}; lower is better."
    if outcomes:
        caption += f" Against {control}: significantly better (+), significantly worse (-) or neither (=)."
    return Table(["Problem", *analysis.algorithms], rows, caption)  # type: ignore[arg-type]


def ranking_table(analysis: Analysis, control: str) -> Table:
    """The algorithms by mean rank, each with its record against the control."""
    ranks, versus = analysis.ranks.to_dict("index"), analysis.versus(control).to_dict("index")
    header = ["Algorithm", "Mean rank", "Best on", "Win/tie/loss", "R+", "R-", "p", "p (Holm)"]
    rows = []
    for name in ranks or analysis.algorithms:
        place = [f"{ranks[name]['mean_rank']:.2f}", str(ranks[name]["firsts"])] if ranks else [MISSING] * 2
        record = ["control" if name == control else MISSING, "", "", "", ""]
        if row := versus.get(name):
            record = [f"{row['wins']}/{row['ties']}/{row['losses']}"]
            record += [f"{row[key]:.1f}" for key in ("r_plus", "r_minus")]
            record += [p_value(row[key]) for key in ("p", "p_holm")]
        rows.append([name, *place, *record])
    caption = (
        f"Each algorithm against {control}: its wins, ties and losses in the rank-sum tests, and the "
        "signed-rank test across problems, in which R+ above R- speaks for the algorithm."
    )
    return Table(header, rows, caption)


def summary_table(analysis: Analysis) -> Table:
    header = ["Problem", "Algorithm", "Runs", "Feasible", "Min", "Median", "Mean", "Max", "Std", "Success"]
    rows, digits = [], _digits(analysis)
    for key, row in analysis.summary.to_dict("index").items():
        feasible = row["runs"] - row["infeasible"] - row["failed"]
        figures = [number(row[name], digits[key[0]]) for name in ("min", "median", "mean", "max")]
        figures.append(number(row["std"]) if feasible > 1 else MISSING)
        figures.append(MISSING if pd.isna(row["success_rate"]) else f"{row['success_rate']:.0%}")
        rows.append([*key, str(row["runs"]), str(feasible), *figures])
    caption = f"The {_measure(analysis)}. Success is the share of all runs with error 0."
    return Table(header, rows, caption, labels=2)


def tests_table(analysis: Analysis, control: str) -> Table:
    rows = [
        [*key, f"{row['superiority']:.2f}", p_value(row["p"]), p_value(row["p_holm"]), row["outcome"]]
        for key, row in analysis.tests(control).to_dict("index").items()
    ]
    caption = (
        f"Two-sided rank-sum tests against {control}, with Holm's correction within each problem. "
        "Superiority is the chance that a run of the algorithm beats a run of the control."
    )
    return Table(["Problem", "Algorithm", "Superiority", "p", "p (Holm)", "Outcome"], rows, caption, labels=2)


def failures_table(analysis: Analysis) -> Table:
    """A row for each problem and algorithm with failed runs, and what the first of them said."""
    failed = analysis.judged[analysis.judged["failed"]]
    groups = failed.groupby(CELL, observed=True)["failure"].agg(["first", "size"])
    rows = [[*key, text[:LONGEST_FAILURE], str(size)] for key, text, size in groups.itertuples()]
    return Table(["Problem", "Algorithm", "First failure", "Failed runs"], rows, labels=3)


def _measure(analysis: Analysis) -> str:
    measures = set(analysis.summary["measure"])
    measure = "error (or value, where no optimum is known)" if len(measures) > 1 else measures.pop()
    return f"final {measure}" + (" of the feasible runs" if analysis.judged["value"].isna().any() else "")


def _digits(analysis: Analysis) -> dict[str, int]:
    """For each problem three digits, or up to eight where the means share their leading ones."""

    def needed(means: pd.Series) -> int:
        size, spread = float(means.abs().max()), float(means.max()) - float(means.min())
        if not size * 1e-6 < spread < size:
            return 3
        return max(3, 2 + math.floor(math.log10(size)) - math.floor(math.log10(spread)))

    return analysis.summary["mean"].groupby("problem").agg(needed).to_dict()
