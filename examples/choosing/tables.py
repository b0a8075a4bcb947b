"""Rewrite the tables in docs/choosing.md and on AutoPSO's page from the folder that studies.py filled.

    python examples/choosing/tables.py FOLDER [TABLE ...]

A table is named as in the pages' marker comments. All of them are rewritten by default.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from pso_variants.study import Comparison, load
from pso_variants.study.report.table_formats import Table, to_markdown

sys.path.append(str(Path(__file__).parents[1]))
from reproduction_tables import DOCS, filled

TARGETS = np.logspace(2, -8, 51)
GROUPS = {"Separable": 5, "Moderate": 9, "Ill-conditioned": 14, "Multimodal": 19, "Weak structure": 24}
CEC_GROUPS = {"Unimodal": 3, "Multimodal": 16, "Hybrid": 22, "Composition": 30}
GRID = [(n_var, budget) for n_var in (5, 10, 40) for budget in (200, 2000, 10_000)]


def markdown(frame: pd.DataFrame, corner: str = "") -> str:
    rows = [[str(name), *map(str, row)] for name, row in frame.fillna("").iterrows()]
    return to_markdown(Table([corner, *map(str, frame.columns)], rows)).strip()


def rounded(frame: pd.DataFrame, places: int = 2) -> pd.DataFrame:
    return frame.map(f"{{:.{places}f}}".format, na_action="ignore")


def group_of(problems: pd.Series, groups: dict[str, int]) -> pd.Series:
    numbers = problems.str.extract(r"f(\d+)")[0].astype(int)
    return pd.cut(numbers, [0, *groups.values()], labels=list(groups))


def shares(folder: Path) -> pd.DataFrame:
    """For each run, the share of BBOB's targets that it reached."""
    runs = load(folder).runs
    return runs.assign(share=(runs["error"].to_numpy()[:, None] <= TARGETS).mean(axis=1))


def lead(runs: pd.DataFrame) -> pd.Series:
    """Each share less AutoPSO's, and twice the standard error of that difference over the problems."""
    table = runs.pivot_table("share", "problem", "algorithm", sort=False)
    gaps = table.sub(table["AutoPSO"], axis=0).drop(columns="AutoPSO")
    return gaps.apply(lambda gap: f"{gap.mean():+.3f} ± {2 * gap.sem():.3f}")


def bbob_groups(folder: Path) -> str:
    runs = shares(folder / "bbob-10-2000")
    table = runs.groupby(["algorithm", group_of(runs["problem"], GROUPS)])["share"].mean().unstack()
    table = table.set_axis(list(GROUPS), axis="columns")
    table.insert(0, "All", runs.groupby("algorithm")["share"].mean())
    table = rounded(table.sort_values("All", ascending=False))
    table.insert(1, "Against AutoPSO", lead(runs))
    return markdown(table)


def bbob_grid(folder: Path) -> str:
    rows = {}
    for n_var, budget in GRID:
        if (study := folder / f"bbob-{n_var}-{budget}").is_dir():
            runs = shares(study)
            means = runs.groupby("algorithm", sort=False)["share"].mean()
            instances = str(runs["problem"].nunique() // 24)
            rows[f"{n_var}, {budget:,}"] = {"Instances": instances, **means.map("{:.2f}".format)}
    return markdown(pd.DataFrame(rows).dropna().T, "Variables, budget")


def mean_ranks(runs: pd.DataFrame) -> pd.Series:
    return Comparison(runs).ranks["mean_rank"]


def cec2014(folder: Path) -> str:
    runs = load(folder / "cec2014").runs
    parts = runs.groupby(group_of(runs["problem"], CEC_GROUPS), observed=True)
    table = pd.DataFrame({"All": mean_ranks(runs)} | {name: mean_ranks(part) for name, part in parts})
    table = rounded(table.sort_values("All"), 1)
    table.insert(0, "Runs", runs.groupby("algorithm")["run"].max())
    return markdown(table)


def constrained(folder: Path) -> str:
    study = Comparison(load(folder / "constrained").runs, control="pymoo DE")
    runs = study.runs
    feasible = runs["violation"] == 0
    solved = feasible & (runs["error"] <= 1e-4)
    problem_ranks = study.ranks["mean_rank"]
    by_algorithm = runs["algorithm"]
    table = pd.DataFrame(
        {
            "Mean rank": problem_ranks.map("{:.2f}".format),
            "Feasible runs": feasible.groupby(by_algorithm).mean().map("{:.0%}".format),
            "Within 1e-4": solved.groupby(by_algorithm).mean().map("{:.0%}".format),
        }
    ).loc[problem_ranks.index]
    return markdown(table)


def ablations(folder: Path) -> str:
    columns = {}
    for budget in (2000, 200):
        runs = shares(folder / f"ablation-bbob-{budget}")
        whole = runs.groupby("algorithm")["share"].mean()[["AutoPSO"]].map("{:.3f}".format)
        columns[f"BBOB, {budget:,} × n_var"] = pd.concat([whole, lead(runs)])
    columns["CEC 2015, mean rank"] = mean_ranks(load(folder / "ablation-cec2015").runs).map("{:.1f}".format)
    return markdown(pd.DataFrame(columns).loc[columns["BBOB, 200 × n_var"].index])


PAGES = {
    "choosing.md": (bbob_groups, bbob_grid, cec2014, constrained),
    "algorithms/autopso.md": (ablations,),
}

if __name__ == "__main__":
    folder, *wanted = sys.argv[1:]
    for page, makers in PAGES.items():
        text = (DOCS / page).read_text(encoding="utf-8")
        for make in makers:
            if not wanted or make.__name__ in wanted:
                text = filled(text, make.__name__, make(Path(folder)))
        (DOCS / page).write_text(text, encoding="utf-8")
