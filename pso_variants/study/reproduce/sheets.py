"""A published table with our figures beside it, and the sheets of means and success ratios."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pso_variants.study.report.table_formats import number
from pso_variants.study.reproduce import published
from pso_variants.study.reproduce.experiments import NETWORKS, WHOLE_STEPS
from pso_variants.study.reproduce.published import Row
from pso_variants.study.reproduce.results import Results
from pso_variants.study.reproduce.rule import Verdict, judge_errors, judge_successes

RPSO_RUNS = PEPSO_RUNS = 50
LSERPSO_RUNS = RDIM_RUNS = 30
PEPSO_SWARM = 200


@dataclass(frozen=True)
class Check:
    """One published cell."""

    row: str
    algorithm: str
    paper: str
    ours: str = ""
    runs: int = 0
    verdict: Verdict = Verdict.NOT_RUN
    note: str = ""  # on the paper's figure
    paper_detail: str = ""
    our_detail: str = ""


@dataclass(frozen=True)
class Sheet:
    title: str
    caption: str
    checks: list[Check]
    grid: bool = False  # a column for each algorithm, where the cells are short


def mean_check(row: Row, paper_runs: int, errors: np.ndarray, label: str) -> Check:
    extras = [name for name in ("min", "median") if row.get(name)]
    ours = detail = ""
    if len(errors):
        ours = number(errors.mean(), 4) + (f" ± {number(_deviation(errors))}" if len(errors) > 1 else "")
        detail = ", ".join(f"{name} {number(getattr(np, name)(errors), 4)}" for name in extras)
    return Check(
        label,
        row["algorithm"],
        f"{published.as_error(row, 'mean')} ± {published.as_error(row, 'std')}",
        ours,
        len(errors),
        judge_errors(published.printed(row, paper_runs), errors),
        row["note"],
        ", ".join(f"{name} {published.as_error(row, name)}" for name in extras),
        detail,
    )


def _deviation(errors: np.ndarray) -> float:
    scale = np.abs(errors).max() or 1.0  # the square of 1e-180 would be 0
    return float((errors / scale).std(ddof=1) * scale)


def _means(
    title: str, rows: Iterable[Row], runs: int, errors: Callable[[str, str], np.ndarray], remark: str = ""
) -> Sheet:
    checks = [mean_check(row, runs, errors(row["algorithm"], row["problem"]), row["problem"]) for row in rows]
    return Sheet(
        title, f"Mean error ± standard deviation; the paper has {runs} runs. {remark}".strip(), checks
    )


def successes(results: Results, row: Row) -> np.ndarray:
    """Whether each run reached the RPSO paper's threshold."""
    return results.errors(row["algorithm"], row["problem"]) <= float(row["threshold"])


def _success_check(results: Results, row: Row) -> Check:
    ours = successes(results, row)
    verdict = judge_successes(int(row["success"]) * RPSO_RUNS // 100, RPSO_RUNS, int(ours.sum()), len(ours))
    share = f"{ours.mean():.0%}" if len(ours) else ""
    return Check(row["problem"], row["algorithm"], f"{row['success']}%", share, len(ours), verdict)


def rpso(results: Results) -> list[Sheet]:
    classic = published.rows("rpso", table="III")
    offset = "The paper's minima and means are read as function values, and shown less the optimum."
    return [
        _means("Table III: errors", classic, RPSO_RUNS, results.errors),
        Sheet(
            "Table III: success ratios",
            "The share of runs that reach 100 on rosenbrock, 50 on rastrigin and 0.01 elsewhere.",
            [_success_check(results, row) for row in classic],
            grid=True,
        ),
        _means("Table IV: CEC 2015", published.rows("rpso", table="IV"), RPSO_RUNS, results.errors, offset),
    ]


def pepso(results: Results) -> list[Sheet]:
    def horizon(generations: int) -> Sheet:
        rows = published.rows("pepso", generations=generations)
        errors = partial(results.errors, evals=PEPSO_SWARM * generations)
        return _means(f"Table 2: {generations:,} generations", rows, PEPSO_RUNS, errors)

    return [horizon(generations) for generations in (1000, 3000, 5000)]


def lserpso(results: Results) -> list[Sheet]:
    offset = "The paper prints function values, which are shown less the optimum."
    tables = {
        "1: ring size": f"Ring-2 and Ring-3 are the paper's RPSO-2 and RPSO-3. {offset}",
        "2: elite set": offset,
        "3: mutation and local search": offset,
        "4: other algorithms": offset,
        "5: classic functions": "GL-PSO runs with 50 particles and 300,000 evaluations, as in its own "
        "article, whose figures this column repeats.",
    }
    return [
        _means(
            f"Table {name}", published.rows("lserpso", table=name[0]), LSERPSO_RUNS, results.errors, remark
        )
        for name, remark in tables.items()
    ]


def whole_steps(results: Results) -> Sheet:
    """The paper's SERPSO beside another reading of its mutation."""
    rows = (
        row | {"algorithm": WHOLE_STEPS} for row in published.rows("lserpso", table=3, algorithm="SERPSO")
    )
    remark = "The paper's figures are those of SERPSO, and ours are with whole_steps=True."
    return _means("Table 3, read another way", rows, LSERPSO_RUNS, results.errors, remark)


def networks(results: Results) -> list[Sheet]:
    def task(table: int, name: str) -> Sheet:
        checks = []
        for row in published.rows("rdim-pso-networks", table=table):
            errors = results.stored[name].network_errors(row["algorithm"], row["data"])
            checks.append(mean_check(row, RDIM_RUNS, errors, row["data"]))
        caption = (
            f"Half the mean squared error, mean ± standard deviation; the paper has {RDIM_RUNS} runs. "
            "It does not give the activation, the weights' box or the scaling of the data, which set these "
            "figures' size."
        )
        return Sheet(f"Table {table}: {name}", caption, sorted(checks, key=lambda c: c.row == "test"))

    return [task(table, name) for table, name in enumerate(NETWORKS, 20)]
