"""Text, records and numbers of a CSV file, however a spreadsheet or a script saved it."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

MOST_BYTES = 50_000_000

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_END = "\ud800"  # half a character, which no decoded text holds
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"MATLAB 5.0", b"MATLAB 7.3")
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand or so to some, one or so to others
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = {mark: re.compile(rf"[+-]?(\d+([{mark}]\d*)?|[{mark}]\d+)([eEdD][+-]?\d+)?") for mark in ".,"}
_SPECIAL = {"nan": "nan", "-nan": "nan", "na": "nan", "n/a": "nan", "#n/a": "nan"} | {
    sign + word: sign + "inf" for sign in ("", "+", "-") for word in ("inf", "infinity")
}


class LineError(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def read_text(path: Path) -> str:
    """The file's text, in the encoding that it marks, or else UTF-8."""
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise LineError(data.count(b"\n") + 1, f"the file passes the limit of {MOST_BYTES / 1e6:g} MB here.")
    if data.startswith(_WORKBOOKS):
        raise LineError(1, "this is a workbook or an archive, not text. Save it as CSV.")
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), None)
    if encoding is None:
        # No UTF-8 text starts with a zero byte in either place.
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    try:
        return data.decode(encoding).replace("\ufeff", "").rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = len((data[: error.start].decode(encoding, "replace") + "?").splitlines())
        raise LineError(line, f'the text is not {encoding.upper()}. Save the file as "CSV UTF-8".') from None


def records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The first line number and the trimmed cells of each record that is not empty."""
    # An open quotation mark swallows the rest of the file without an error, and this last line with it.
    lines = chain(io.StringIO(text, newline=""), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise LineError(line, "a quotation mark is left open.")
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                yield line, trimmed
            line = reader.line_num + 1
    except csv.Error as error:
        raise LineError(line, f"{error}. Is a quotation mark left open?") from None


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """Whether these (line, text) cells of numbers have a decimal "." or ",", judged by all of them."""
    proof: dict[str, tuple[int, str]] = {}
    doubt: dict[str, tuple[int, str]] = {}
    grouping = False
    for line, cell in cells:
        text = _bare(cell)
        if _EITHER.fullmatch(text):
            doubt.setdefault(text[-4], (line, cell))
            continue
        marks = [mark for mark in ".," if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text)]
        if len(marks) == 1:
            proof.setdefault(marks[0], (line, cell))
            grouping = grouping or not _PLAIN[marks[0]].fullmatch(text)
    if len(proof) == 2:
        (first, before), (line, cell) = sorted(proof.values())
        raise LineError(line, f"{cell!r} has another decimal mark than {before!r} on line {first}.")
    mark = next(iter(proof), "," if delimiter == ";" else ".")
    other = "," if mark == "." else "."
    if other in doubt and not grouping:
        line, cell = doubt[other]
        raise LineError(
            line,
            f"{cell!r} could be {cell.replace(other, '')} or {cell.replace(',', '.')}. "
            "Write numbers without thousands separators, or with more decimals.",
        )
    return mark


def parse_number(cell: str, mark: str) -> float:
    """The number in a cell whose decimal mark is known. ValueError if there is none."""
    text = _bare(cell)
    if _GROUPED[mark].fullmatch(text):
        text = text.replace("," if mark == "." else ".", "")
    if _PLAIN[mark].fullmatch(text):
        return float(text.replace(",", ".").lower().replace("d", "e"))  # Fortran writes 1D-3
    if text.lower() in _SPECIAL:
        return float(_SPECIAL[text.lower()])
    raise ValueError(cell)


def _bare(cell: str) -> str:
    text = cell.replace("\N{MINUS SIGN}", "-")
    return re.sub(r"[\s'’]", "", text) if _SPACED.fullmatch(text) else text
