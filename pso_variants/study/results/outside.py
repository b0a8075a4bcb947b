"""Read results made elsewhere: a CSV of algorithm, problem and value, with a row for each run."""

import math
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import pandas as pd

from pso_variants.study.results.dialect import LineError, decimal_mark, parse_number, read_text, records
from pso_variants.study.runs.record import COLUMNS
from pso_variants.study.text import FORMULA

__all__ = ["read_results"]

HEADER_WITHIN = 20  # rows that are not empty
MOST_NAMES = {"algorithm": 100, "problem": 1000}
LONGEST_NAME = 1000

_SYNONYMS = {"value": "best_f", "dimension": "n_var", "dim": "n_var", "evaluations": "n_evals"}
_HEADINGS = {name.replace("_", ""): name for name in COLUMNS} | _SYNONYMS
_DECIMALS = ("best_f", "error", "violation", "seconds")

Records = Iterator[tuple[int, list[str]]]
Column = list[tuple[int, str]]  # the line and the text of each cell


def read_results(path: str | os.PathLike[str]) -> pd.DataFrame:
    """The runs in a CSV file, ready for `Comparison`.

    The header names the columns algorithm, problem, and value (the objective value, returned as best_f) or
    error (the value minus the optimum). The other columns of a report's runs.csv are optional, and any
    others are ignored. A file that is ambiguous or too large raises ValueError with the line and the cause.
    """
    try:
        return _read(read_text(Path(path)))
    except LineError as error:
        raise ValueError(f"{os.fspath(path)}, {error}") from None


def _read(text: str) -> pd.DataFrame:
    delimiter, header_line, header, rows = _find_header(text)
    cells = _columns(header_line, header, rows)
    mark = decimal_mark((cell for name in _DECIMALS for cell in cells.get(name, [])), delimiter)
    ours = header == list(COLUMNS)  # a study's labels may differ in nothing but case
    table: dict[str, object] = {}
    for name, column in cells.items():
        if name in MOST_NAMES:
            table[name] = _names(name, column, ignore_case=not ours)
        elif name in _DECIMALS:
            table[name] = [_number(name, line, cell, mark) for line, cell in column]
        elif name in ("n_var", "n_evals"):
            table[name] = pd.array([_whole(name, line, cell, mark) for line, cell in column], dtype="Int64")
        elif name == "failure":
            table[name] = [_unguarded(cell) for _, cell in column]
        else:  # run and seed only tell runs apart, so "r1" will do
            table[name] = pd.Series([_identifier(cell) for _, cell in column], dtype=object)
    return pd.DataFrame(table)


def _heading(cell: str) -> str:
    return _HEADINGS.get(re.sub(r"[\W_]", "", cell.casefold()), "")


def _find_header(text: str) -> tuple[str, int, list[str], Records]:
    """The delimiter, the header's line and cells, and the records after it. Title lines are passed over."""
    nearest: tuple[int, int, set[str]] = (0, 1, set())
    for delimiter in ",;\t|":
        rows = records(text, delimiter)
        with suppress(LineError):  # under the wrong delimiter, quotation marks do not pair up
            for line, cells in islice(rows, HEADER_WITHIN):
                found = {"value" if name in ("best_f", "error") else name for name in map(_heading, cells)}
                found &= {"algorithm", "problem", "value"}
                if len(found) == 3:
                    return delimiter, line, cells, rows
                if len(found) > nearest[0]:
                    nearest = len(found), line, found
    _, line, found = nearest
    lacking = " or ".join(name for name in ("algorithm", "problem", "value") if name not in found)
    raise LineError(
        line,
        f"there is no column named {lacking}. The file needs a header with algorithm, problem and value "
        "(or error), and under it a row for each run.",
    )


def _columns(header_line: int, header: list[str], rows: Records) -> dict[str, Column]:
    headings = [_heading(cell) for cell in header]
    places: dict[str, int] = {}
    for place, name in enumerate(headings):
        if name and places.setdefault(name, place) != place:
            twins = f"{header[places[name]]!r} and {header[place]!r}"
            raise LineError(header_line, f"the columns {twins} mean the same. Keep one.")
    width = max(place for place, cell in enumerate(header) if cell) + 1
    columns: dict[str, Column] = {name: [] for name in COLUMNS if name in places}
    for line, cells in rows:
        comment = cells[0].startswith(("#", "```")) and not any(cells[1:])
        if comment or cells == header:  # files joined end to end repeat their header
            continue
        if any(cells[width:]):
            raise LineError(
                line,
                f"there are more cells than the header's {width}. A name or a number that holds the "
                "delimiter, such as a decimal comma, must stand in quotation marks.",
            )
        row = {name: cells[place] if place < len(cells) else "" for name, place in places.items()}
        if not any(row.get(name) for name in ("best_f", "error", "violation", "failure")):
            raise LineError(
                line, f"{_excerpt(' '.join(cells))} has no value. Write NaN for a run that failed."
            )
        for name, column in columns.items():
            column.append((line, row[name]))
    if not columns["algorithm"]:
        raise LineError(header_line, "there are no runs under the header.")
    return columns


def _names(heading: str, column: Column, ignore_case: bool) -> list[str]:
    """Each name as it was first spelt."""
    spellings: dict[str, str] = {}
    names = []
    for line, cell in column:
        if not cell:
            raise LineError(line, f"the {heading} is missing. Every row needs its own.")
        if len(cell) > LONGEST_NAME:
            raise LineError(line, f"the {heading}'s name is longer than {LONGEST_NAME} characters.")
        name = _unguarded(cell)
        if ignore_case:
            name = unicodedata.normalize("NFC", " ".join(name.split()))
        names.append(spellings.setdefault(name.casefold() if ignore_case else name, name))
        if len(spellings) > MOST_NAMES[heading]:
            raise LineError(line, f"a report takes at most {MOST_NAMES[heading]} {heading}s.")
    return names


def _number(heading: str, line: int, cell: str, mark: str) -> float:
    try:
        return parse_number(cell, mark) if cell else math.nan
    except ValueError:
        heading = "value" if heading == "best_f" else heading
        raise LineError(line, f"the {heading} {_excerpt(cell)} is not a number.") from None


def _whole(heading: str, line: int, cell: str, mark: str) -> int | None:
    # A count has no decimals, so "20,000" and "20.000" are both twenty thousand; "20.0" is twenty.
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", cell) and heading == "n_evals"
    value = _number(heading, line, re.sub(r"[.,]", "", cell) if grouped else cell, mark)
    if math.isnan(value):
        return None
    if not (value.is_integer() and 0 <= value < 2**63):
        raise LineError(line, f"the {heading} {_excerpt(cell)} is not a whole number, 0 or more.")
    return int(value)


def _identifier(cell: str) -> int | str | None:
    whole = re.fullmatch(r"(\d{1,40})([.,]0)?", cell)  # not through a float, which would round a long seed
    return int(whole[1]) if whole else cell or None


def _unguarded(cell: str) -> str:
    """Undo the apostrophe with which a report keeps a spreadsheet from running text."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def _excerpt(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:60] + "...")
