"""What is known of a run."""

from typing import Any

Record = dict[str, Any]

# The columns of runs.csv.
COLUMNS = (
    "algorithm",
    "problem",
    "n_var",
    "run",
    "seed",
    "n_evals",
    "best_f",
    "error",
    "violation",
    "seconds",
    "failure",
)
