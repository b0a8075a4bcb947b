"""Put runs from any source on one footing: which problem each belongs to, and what it is judged by."""

import numpy as np
import pandas as pd

from pso_variants.core.ranking import score
from pso_variants.study.runs.record import COLUMNS
from pso_variants.study.text import count, listed, printable

# Results from elsewhere are often rounded: to five digits, if MATLAB wrote them.
ROUNDING = 1e-4


def complete(runs: pd.DataFrame, zero: float) -> tuple[pd.DataFrame, list[str]]:
    """A copy of the runs with every column and every error that can be known, and notes on what it took."""
    runs = _with_all_columns(runs)
    notes: list[str] = []
    _match_problem_names(runs)
    _adopt_n_var(runs, notes)
    for problem, group in runs.groupby(_problem_labels(runs), sort=False):
        _derive_errors(runs, group, str(problem), zero, notes)
    # Counting a run twice, as a folder and its own runs.csv would, makes every test too sure of itself.
    identity = ["algorithm", "problem", "n_var", "run", "seed", "best_f", "error"]
    repeated = runs.duplicated(identity) & runs["run"].notna() & runs["seed"].notna()
    if repeated.any():
        notes.append(f"Left out as copies of other runs: {count(repeated.sum(), 'row')}.")
    return runs[~repeated].reset_index(drop=True), notes


def judge(runs: pd.DataFrame, zero: float) -> pd.DataFrame:
    """Completed runs with what the statistics need.

    `problem` becomes a label that tells sizes apart. `measure` says whether the problem is judged by "error"
    or by "value", and `value` is that figure, NaN unless the run is feasible. `standing` orders the runs of a
    problem: feasible ones by value, then infeasible ones by violation, then failed ones.
    """
    problem = _problem_labels(runs)
    by_error = runs["error"].notna().groupby(problem).transform("any")
    value = runs["error"].mask(runs["error"] < zero, 0.0).where(by_error, runs["best_f"])
    finite = np.isfinite(runs["error"].where(by_error, runs["best_f"]))
    failed = (runs["failure"] != "") | ~(finite | (runs["violation"] > 0))
    violation = runs["violation"].mask(failed, np.inf)
    keys = score(value.mask(failed | ~finite, np.inf).to_numpy(), violation.to_numpy())
    return runs.assign(
        problem=pd.Categorical(problem, problem.unique()),
        algorithm=pd.Categorical(runs["algorithm"], runs["algorithm"].unique()),
        measure=np.where(by_error, "error", "value"),
        value=value.where(violation == 0),
        violation=violation,
        failed=failed,
        infeasible=~failed & (violation > 0),
        failure=runs["failure"].mask(failed & (runs["failure"] == ""), "no finite value"),
        standing=np.unique(keys, return_inverse=True)[1],
    )


def optimum(runs: pd.DataFrame) -> float:
    """The optimum that the runs of one problem imply, or NaN. The smallest error loses the fewest digits."""
    both = runs[np.isfinite(runs["best_f"]) & np.isfinite(runs["error"])]
    if both.empty:
        return np.nan
    closest = both["error"].abs().idxmin()
    return float(both.at[closest, "best_f"] - both.at[closest, "error"])


def _with_all_columns(runs: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(runs, pd.DataFrame):
        raise TypeError(f"runs must be a pandas DataFrame, not {type(runs).__name__}.")
    if runs.empty:
        raise ValueError("There are no runs to compare.")
    if "best_f" not in runs and "error" not in runs:
        raise ValueError("The runs need a column best_f, or a column error.")
    runs = runs.reset_index(drop=True).assign(**{name: np.nan for name in COLUMNS if name not in runs})
    for name in ("algorithm", "problem"):
        if runs[name].isna().any():
            raise ValueError(f"Every run needs a name in the column {name}.")
        runs[name] = runs[name].astype(str)
    for name in ("n_var", "n_evals", "best_f", "error", "violation", "seconds"):
        try:
            runs[name] = runs[name].astype("Float64").astype("Int64" if name.startswith("n_") else float)
        except (TypeError, ValueError) as error:
            raise ValueError(f"The column {name} must hold numbers: {error}") from None
    for name in ("run", "seed"):  # joined with runs that lack them, whole numbers have become floats
        runs[name] = runs[name].convert_dtypes()
    runs["violation"] = runs["violation"].fillna(0.0).clip(lower=0.0)
    runs["failure"] = runs["failure"].astype(object).where(runs["failure"].notna(), "").astype(str)
    return runs


def _match_problem_names(runs: pd.DataFrame) -> None:
    """Make "Rastrigin" the same as "rastrigin", unless some algorithm was run on both."""
    folded = runs["problem"].str.casefold()
    spellings = runs["problem"].groupby([folded, runs["algorithm"]]).transform("nunique")
    distinct = spellings.groupby(folded).transform("max") > 1
    runs["problem"] = runs["problem"].where(distinct, runs["problem"].groupby(folded).transform("first"))


def _adopt_n_var(runs: pd.DataFrame, notes: list[str]) -> None:
    sizes = runs.groupby("problem")["n_var"]
    choices = sizes.transform("nunique").where(runs["n_var"].isna(), 0)
    if (choices > 1).any():
        raise ValueError(
            f"The results of {listed(runs['algorithm'][choices > 1])} do not say at which size they solved "
            f"{listed(runs['problem'][choices > 1])}, and there are several. Add a column n_var."
        )
    if (choices == 1).any():
        names = listed(runs["algorithm"][choices == 1])
        notes.append(f"The results of {names} give no n_var and are taken to have that of the other runs.")
        runs["n_var"] = sizes.transform("first").where(choices == 1, runs["n_var"])


def _problem_labels(runs: pd.DataFrame) -> pd.Series:
    several = runs.groupby("problem")["n_var"].transform("nunique") > 1
    return runs["problem"].mask(several, runs["problem"] + " (D=" + runs["n_var"].astype(str) + ")")


def _derive_errors(
    runs: pd.DataFrame, group: pd.DataFrame, problem: str, zero: float, notes: list[str]
) -> None:
    """Give one problem's runs errors if any of them has one, so that no error is compared with a value."""
    if group["error"].isna().all():
        return
    best, problem = optimum(group), printable(problem)
    slack = ROUNDING * (group["best_f"].abs() + abs(best)) + zero
    at_odds = (group["best_f"] - group["error"] - best).abs() > slack
    if at_odds.any():
        raise ValueError(
            f"The runs on {problem} disagree about its optimum: best_f - error is {best:g} for some, but not "
            f"for {listed(group['algorithm'][at_odds])}. If these are two problems, give them two names."
        )
    raw = group[group["error"].isna() & np.isfinite(group["best_f"])]
    if raw.empty:
        return
    names, errors = listed(raw["algorithm"]), raw["best_f"] - best
    if np.isnan(best):
        raise ValueError(
            f"On {problem}, the results of {names} are objective values and the others are errors, with no "
            "optimum to convert them by. Give all of them as value, or all as error."
        )
    if ((errors < -ROUNDING * abs(best) - zero) & (raw["violation"] == 0)).any():
        raise ValueError(
            f"On {problem}, a value of {names} lies below the optimum, {best:g}. "
            "If those figures are errors (value minus optimum), name their column error."
        )
    runs.loc[raw.index, "error"] = errors
    note = (
        f"The results of {names} are read as objective values, and each problem's optimum is subtracted "
        "from them. If they are errors already, name their column error."
    )
    if best != 0 and note not in notes:
        notes.append(note)
