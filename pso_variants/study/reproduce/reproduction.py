"""What `reproduce` returns."""

import math
import textwrap
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pso_variants.study.report.table_formats import to_text
from pso_variants.study.reproduce.judging.sheets import Check
from pso_variants.study.reproduce.paper import Assessment
from pso_variants.study.reproduce.report import tables

WIDTH = 110


class Reproduction:
    """A paper's figures and claims beside ours. Print it for a summary; `report` is the page's path."""

    def __init__(self, assessment: Assessment, report: Path) -> None:
        self._assessment = assessment
        self.report = report

    @property
    def cells(self) -> pd.DataFrame:
        """A row for each published cell: table, row, algorithm, paper, ours, runs, verdict, note."""
        rows = [
            (sheet.title, c.row, c.algorithm, c.paper, c.ours, c.runs, str(c.verdict), _note(c))
            for sheet in self._assessment.sheets
            for c in sheet.checks
        ]
        return pd.DataFrame(
            rows, columns=["table", "row", "algorithm", "paper", "ours", "runs", "verdict", "note"]
        )

    @property
    def claims(self) -> pd.DataFrame:
        """A row for each of the paper's main claims: claim, needs, found, runs, verdict."""
        rows = [(c.statement, c.test, c.found, c.runs, str(c.status)) for c in self._assessment.claims]
        return pd.DataFrame(rows, columns=["claim", "needs", "found", "runs", "verdict"])

    def __str__(self) -> str:
        assessment = self._assessment
        parts = [_wrapped(f"{tables.headline(assessment)}.")]
        if assessment.quick:  # few enough cells to show
            for sheet in assessment.sheets:
                brief = replace(
                    sheet, checks=[replace(c, paper_detail="", our_detail="") for c in sheet.checks]
                )
                table = to_text(tables.sheet_table(brief), math.inf)
                parts.append("\n".join([sheet.title, table, *map(_wrapped, tables.footnotes(sheet))]))
        else:
            lines = [
                f"- {c.statement}: {c.status.upper()}" + (f" ({c.found}; needs {c.test})" if c.found else "")
                for c in assessment.claims
            ]
            parts.append("\n".join(map(_wrapped, lines)))
            parts += [
                to_text(view(assessment), WIDTH) for view in (tables.counts_table, tables.progress_table)
            ]
        lines = [_wrapped(f"Note: {note}") for note in tables.notes(assessment)]
        if command := tables.command(assessment):
            lines.append(f"To run the rest: {command}")
        return "\n\n".join([*parts, "\n".join([*lines, f"Report: {self.report}"])])

    def __repr__(self) -> str:
        return f"<Reproduction of {tables.headline(self._assessment)}>"


def _note(check: Check) -> str:
    return f"{check.note} {tables.FITTED * check.fitted}".strip()


def _wrapped(text: str) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
