"""Running a study, and opening a stored one."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from tqdm import tqdm

from pso_variants.core.parameters import Number
from pso_variants.study.comparison import Comparison
from pso_variants.study.plan.algorithms import Entrant, entrants
from pso_variants.study.plan.plan import Plan
from pso_variants.study.plan.problems import Case, cases
from pso_variants.study.runs import workers
from pso_variants.study.runs.record import Record
from pso_variants.study.runs.store import Store, table
from pso_variants.study.runs.trial import Outcome, Trial, derived_seed

EVALS_PER_VARIABLE = 10_000
MOST_RUNS = 1_000_000

_count = Number(1, 2**53, whole=True)


def compare(
    algorithms: Any,
    problems: Any,
    *,
    n_var: int | Sequence[int] | None = None,
    runs: int = 30,
    evals: int | None = None,
    seed: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Comparison:
    """Run every algorithm on every problem, with the same seeds and exactly the same number of evaluations.

    algorithms: pymoo algorithms, or names such as "RPSO", "LSERPSO(elite_size=20)" and "pymoo:DE".
    problems: pymoo problems, or names such as "rastrigin", "cec2014", "g7" and "file.py:name".
        Either may be a list, or a mapping from the labels that you want.
    n_var: the size, or several sizes, of the named problems that have none of their own.
    evals: of each run; by default 10,000 × n_var.
    seed: the base seed. A run's seed depends on this and the run's number alone.
    jobs, scheduler: the number of local processes, or the address of a Dask scheduler.
    out: a folder that keeps each run as it ends. Calling again finishes or extends that study, and the
        result covers all of it.
    progress: show a progress bar.
    """
    runs, jobs, seed = _count("runs", runs), _count("jobs", jobs), Number(0, 2**53, whole=True)("seed", seed)
    fixed = None if evals is None else _count("evals", evals)
    if scheduler is not None and jobs > 1:
        raise ValueError("Give jobs or a scheduler, not both: a cluster has its own workers.")
    sizes = list(n_var) if isinstance(n_var, Iterable) else [n_var]
    field = entrants(algorithms)
    course = cases(problems, [size if size is None else _count("n_var", size) for size in sizes or [None]])
    if (total := runs * len(field) * len(course)) > MOST_RUNS:
        raise ValueError(f"A study may have {MOST_RUNS:,} runs, and this one has {total:,}.")
    if jobs > 1 or scheduler is not None:
        for entrant in field:
            workers.check_portable(entrant.label, entrant.algorithm)
        for case in course:
            workers.check_portable(case.label, case.problem)

    def budget(n_var: int) -> int:
        return fixed or EVALS_PER_VARIABLE * n_var

    plan = Plan(
        seed,
        [{"label": entrant.label, "settings": entrant.settings} for entrant in field],
        [
            {"label": c.label, "n_var": c.n_var, "evals": budget(c.n_var), "settings": c.settings}
            for c in course
        ],
    )
    store = None if out is None else Store(out)
    if store is not None:
        store.extend(plan, budget)

    # Run 1 of everything comes first, so that a broken-off study is still a fair one.
    todo = [
        (entrant, case, run)
        for run in range(1, runs + 1)
        for case in course
        for entrant in field
        if store is None or not store.has(entrant.label, case.label, case.n_var, run)
    ]
    trials = [Trial(e.algorithm, c.problem, budget(c.n_var), derived_seed(seed, run)) for e, c, run in todo]
    records: list[Record] = []
    keep = records.append if store is None else store.put
    with tqdm(total=total, initial=total - len(todo), unit="run", smoothing=0, disable=not progress) as bar:
        for i, outcome in workers.outcomes(trials, jobs, scheduler):
            keep(_record(*todo[i], trials[i], outcome))
            bar.update()
    return Comparison(table(records, plan) if store is None else store.runs())


def load(folder: str | os.PathLike[str]) -> Comparison:
    """The runs that a study has stored so far. Nothing is run."""
    return Comparison(Store(folder).runs())


def _record(entrant: Entrant, case: Case, run: int, trial: Trial, outcome: Outcome) -> Record:
    return {
        "algorithm": entrant.label,
        "problem": case.label,
        "n_var": case.n_var,
        "run": run,
        "seed": trial.seed,
        "error": outcome["best_f"] - case.optimum,
        **outcome,
        "settings": {"evals": trial.budget, "algorithm": entrant.settings, "problem": case.settings},
    }
