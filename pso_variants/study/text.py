"""Words for messages and tables."""

import re
from collections.abc import Iterable

# What a spreadsheet would run. Apostrophes already in front count too, so that the guard can be undone.
FORMULA = re.compile(r"'*\s*[=+\-@]")


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s"


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def listed(names: Iterable[str], most: int = 5) -> str:
    """Distinct names as a phrase: "A, B and C"."""
    parts = [printable(name) for name in dict.fromkeys(names)]
    if len(parts) > most:
        parts[most - 1 :] = [f"{len(parts) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
