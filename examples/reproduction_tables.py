"""Rewrite the generated parts of docs/reproduction.md and docs/reproduction/ from stored runs.

    python examples/reproduction_tables.py RESULTS

RESULTS/<paper> is the folder that `pso-variants reproduce <paper> --out` was given. Nothing is run. A paper
without a folder there keeps the tables that it has.
"""

import argparse
import re
from pathlib import Path

from pso_variants.study.report.table_formats import to_markdown
from pso_variants.study.reproduce.judging.claims import CLAIM_RULE
from pso_variants.study.reproduce.judging.means import RULE
from pso_variants.study.reproduce.judging.ranks import RANK_RULE
from pso_variants.study.reproduce.paper import Assessment
from pso_variants.study.reproduce.papers import PAPERS
from pso_variants.study.reproduce.report import tables
from pso_variants.study.reproduce.results import Results, read

DOCS = Path(__file__).resolve().parents[1] / "docs"


def filled(text: str, name: str, content: str) -> str:
    """The text with `content` between the marker comments of that name."""
    start, end = f"<!-- generated: {name} -->", f"<!-- end: {name} -->"
    text, found = re.subn(f"{start}.*?{end}", lambda _: f"{start}\n{content}\n{end}", text, flags=re.DOTALL)
    if found != 1:
        raise SystemExit(f"The page needs one {start} followed by {end}.")
    return text


def summary(assessment: Assessment) -> str:
    name = assessment.paper.name
    headline = f"{tables.headline(assessment)} ([cell by cell](reproduction/{name}.md))."
    parts = [" ".join([headline, *tables.notes(assessment)])]
    for view in (tables.claims_table, tables.counts_table, tables.progress_table):
        parts.append(to_markdown(view(assessment)).strip())
    if command := tables.command(assessment):
        parts.append(f"To run the rest: `{command}`")
    return "\n\n".join(parts)


def cells(assessment: Assessment) -> str:
    parts = [
        "<!-- Written by examples/reproduction_tables.py. -->",
        f"# {assessment.paper.algorithm}, cell by cell",
        f"The published figures are from {assessment.paper.citation}. "
        "[Reproducing the papers](../reproduction.md) has the summary and the verdict's rule.",
    ]
    for sheet in assessment.sheets:
        parts.append(f"## {sheet.title}")
        if any(check.runs for check in sheet.checks):
            parts += [to_markdown(tables.sheet_table(sheet)).strip(), *tables.footnotes(sheet)]
        else:
            parts.append("Not run.")
    return "\n\n".join(parts) + "\n"


def rewrite(results: Path, docs: Path) -> list[str]:
    """Returns the papers whose tables were rewritten."""
    page = docs / "reproduction.md"
    rule = "\n".join(f"- {point}" for point in (*RULE, *RANK_RULE, *CLAIM_RULE))
    text = filled(page.read_text(encoding="utf-8"), "rule", rule)
    found = {
        name: paper.assess(Results(read(e, results / name / e.name) for e in paper.experiments))
        for name, paper in PAPERS.items()
        if (results / name).is_dir()
    }
    if not found:
        raise SystemExit(f"{results} has no folder named {' or '.join(PAPERS)}.")
    for name, assessment in found.items():
        text = filled(text, name, summary(assessment))
    (docs / "reproduction").mkdir(exist_ok=True)
    for name, assessment in found.items():
        (docs / "reproduction" / f"{name}.md").write_text(cells(assessment), encoding="utf-8")
    page.write_text(text, encoding="utf-8")
    return list(found)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("results", type=Path, metavar="RESULTS")
    parser.add_argument("--docs", type=Path, default=DOCS, help="the folder that holds reproduction.md")
    arguments = parser.parse_args()
    print("Rewrote the tables of", ", ".join(rewrite(arguments.results, arguments.docs)))
