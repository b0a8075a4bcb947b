"""A study's folder: study.json, and a file in runs/ for each run. docs/comparing.md has the format."""

import hashlib
import json
import os
import re
import uuid
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pso_variants.study.plan.plan import Entry, Plan
from pso_variants.study.runs.record import COLUMNS, Record

FORMAT = 1

_RUN_FILE = re.compile(r"[0-9a-f]{16}-\d+\.json")
_PLANNED = ("seed", "algorithms", "problems")
_KEPT = (*COLUMNS, "starts", "best_x", "curve_evals", "curve_f")


class DamagedFile(ValueError):
    pass


class Store:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).expanduser()
        self._plan_path = self.folder / "study.json"
        self.plan: Plan | None = None
        if self._plan_path.exists():
            stored = _read(self._plan_path, _PLANNED)
            self.plan = Plan(*(stored[name] for name in _PLANNED))

    def extend(self, wanted: Plan, budget: Callable[[int], int]) -> None:
        """Add to the plan, or refuse if that would mix runs made with other settings."""
        if self.plan is not None and (
            conflict := next(self._settled(self.plan).conflicts(wanted, budget), "")
        ):
            raise ValueError(
                f"{self.folder} holds a study with other settings: {conflict}. Use those, or another folder."
            )
        self.plan = (self.plan or wanted).joined(wanted)
        (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        _write(self._plan_path, {"format": FORMAT} | vars(self.plan), indent=1)

    def _settled(self, plan: Plan) -> Plan:
        """The part that has a good run. The rest may still change, which is how a mistake gets mended."""
        good: set[str] = set()
        for path in self._run_files():
            stem = path.name.partition("-")[0]
            if stem not in good and _is_good(path):
                good.add(stem)

        def met(algorithm: Entry, problem: Entry) -> bool:
            return _stem(algorithm["label"], problem["label"], problem["n_var"]) in good

        return Plan(
            plan.seed,
            [each for each in plan.algorithms if any(met(each, problem) for problem in plan.problems)],
            [each for each in plan.problems if any(met(algorithm, each) for algorithm in plan.algorithms)],
        )

    def has(self, algorithm: str, problem: str, n_var: int, run: int) -> bool:
        """Whether that run is stored whole, and did not fail."""
        return _is_good(self._path(algorithm, problem, n_var, run))

    def put(self, record: Record) -> None:
        path = self._path(record["algorithm"], record["problem"], record["n_var"], record["run"])
        _write(path, {"format": FORMAT} | record)

    def runs(self) -> pd.DataFrame:
        if self.plan is None:
            raise FileNotFoundError(f"{self.folder} is not a study's folder: it has no study.json.")
        return table((_read(path, _KEPT) for path in self._run_files()), self.plan)

    def _run_files(self) -> Iterator[Path]:
        return (path for path in (self.folder / "runs").glob("*.json") if _RUN_FILE.fullmatch(path.name))

    def _path(self, algorithm: str, problem: str, n_var: int, run: int) -> Path:
        return self.folder / "runs" / f"{_stem(algorithm, problem, n_var)}-{run}.json"


def table(records: Iterable[Record], plan: Plan) -> pd.DataFrame:
    """A row for each run, in the plan's order."""
    algorithms = {each["label"]: place for place, each in enumerate(plan.algorithms)}
    problems = {(each["label"], each["n_var"]): place for place, each in enumerate(plan.problems)}

    def place(row: Record) -> tuple[int, int, int]:
        # A run is missing from the plan only if two calls wrote to one folder at once.
        problem = problems.setdefault((row["problem"], row["n_var"]), len(problems))
        return problem, algorithms.setdefault(row["algorithm"], len(algorithms)), row["run"]

    rows = [{name: _unpacked(record[name]) for name in _KEPT} for record in records]
    return pd.DataFrame(sorted(rows, key=place), columns=list(_KEPT))


def _unpacked(item: Any) -> Any:
    return np.array(item) if isinstance(item, list) else item


def _stem(*names: str | int) -> str:
    """A digest, since a label may hold anything and a file's name may not."""
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()[:16]


def _is_good(path: Path) -> bool:
    try:
        return not _read(path, _KEPT)["failure"]
    except (FileNotFoundError, DamagedFile):
        return False


def _read(path: Path, keys: Iterable[str]) -> Record:
    try:
        content = json.loads(path.read_bytes())
        if content["format"] <= FORMAT:
            return {name: content[name] for name in keys}
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        remedy = "Run the study again to replace it" if path.parent.name == "runs" else "Use another folder"
        raise DamagedFile(
            f"{path} is damaged or not a study's ({type(error).__name__}: {error}). {remedy}."
        ) from None
    raise ValueError(f"{path} has format {content['format']}, newer than {FORMAT}: upgrade pso-variants.")


def _write(path: Path, content: Record, indent: int | None = None) -> None:
    """All or nothing, even across a kill or a power cut."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="ascii") as file:
            file.write(json.dumps(content, indent=indent))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
