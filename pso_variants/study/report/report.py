"""Write a comparison to a folder: runs.csv, tables, figures and one self-contained page."""

import re
from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from pso_variants.study.report import tables
from pso_variants.study.report.headline import verdict
from pso_variants.study.report.page import (
    Html,
    bullets,
    caption,
    folded,
    html_figure,
    html_table,
    page,
    section,
    tag,
)
from pso_variants.study.report.plots import Plots, rank_diagram
from pso_variants.study.report.style import render
from pso_variants.study.report.table_formats import Table, to_latex, to_markdown, write_csv
from pso_variants.study.runs.record import COLUMNS
from pso_variants.study.statistics.analysis import Analysis
from pso_variants.study.text import count, listed

# File names never come from the names of algorithms or problems.
_FIGURE = re.compile(r"(ranks|profile|(convergence|boxes)-\d+)\.(svg|pdf)")
_LONGEST_FAILURE = 2000  # well inside a spreadsheet's limit for one cell


def write_report(analysis: Analysis, control: str, folder: Path) -> Path:
    _prepare(folder)
    runs = analysis.runs[list(COLUMNS)]
    write_csv(runs.assign(failure=runs["failure"].str[:_LONGEST_FAILURE]), folder / "runs.csv")
    written = {name: html_table(table) for name, table in _write_tables(analysis, control, folder).items()}
    figures = folder / "figures"

    headline, reasons = verdict(analysis)
    body = [caption(_scope(analysis)), tag("h1", headline), bullets(reasons)]
    if analysis.notes:
        body.append(tag("div", *(tag("p", note) for note in analysis.notes), class_="notes"))
    results = [written["results"], folded("Minimum, median, maximum and success rate", written["summary"])]
    if len(analysis.algorithms) > 1:
        body.append(section("Ranking", *_ranks(analysis, figures), written["ranking"]))
        results.append(folded("Rank-sum tests and their p-values", written["tests"]))
    body.append(section("Results by problem", *results))
    if (failures := tables.failures_table(analysis)).rows:
        body.append(section("Failed runs", html_table(failures)))
    body += _figure_sections(Plots(analysis, control), figures)
    body.append(section("Method", bullets(_method(analysis))))

    path = folder / "report.html"
    path.write_text(page(headline, *body), encoding="utf-8")
    return path


def _prepare(folder: Path) -> None:
    """Make the folders, spare a user's own runs.csv, and drop figures that an earlier report left."""
    runs = folder / "runs.csv"
    if runs.exists():
        with runs.open(encoding="utf-8-sig", errors="replace") as file:
            header = file.readline().strip()
        if header and header != ",".join(COLUMNS):
            raise ValueError(f"{runs} was not written by a report and would be lost. Choose another folder.")
    for name in ("tables", "figures"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for path in (folder / "figures").iterdir():
        if _FIGURE.fullmatch(path.name):
            path.unlink()


def _write_tables(analysis: Analysis, control: str, folder: Path) -> dict[str, Table]:
    """Write each table for reading, and at full precision as CSV."""
    order = analysis.ranks.index if len(analysis.ranks) else analysis.algorithms
    ranking = analysis.ranks.reindex(order).join(analysis.versus(control).convert_dtypes())
    means = analysis.grid(analysis.summary["mean"])
    written = {
        "results": (tables.results_table(analysis, control), means),
        "summary": (tables.summary_table(analysis), analysis.summary),
        "tests": (tables.tests_table(analysis, control), analysis.tests(control)),
        "ranking": (tables.ranking_table(analysis, control), ranking),
    }
    for name, (table, frame) in written.items():
        path = folder / "tables" / name
        write_csv(frame.reset_index(allow_duplicates=True), path.with_suffix(".csv"))
        path.with_suffix(".md").write_text(to_markdown(table), encoding="utf-8")
        path.with_suffix(".tex").write_text(to_latex(table), encoding="utf-8")
    return {name: table for name, (table, _) in written.items()}


def _saved(figure: Figure, path: Path, description: str) -> Html:
    svg = render(figure, "svg")
    path.with_suffix(".svg").write_bytes(svg)
    path.with_suffix(".pdf").write_bytes(render(figure, "pdf"))
    return html_figure(svg, description)


def _ranks(analysis: Analysis, folder: Path) -> list[Html]:
    if analysis.friedman is None:
        return []
    figure = rank_diagram(analysis.ranks["mean_rank"].to_dict(), analysis.friedman[1])
    text = "Mean ranks, the best on the left. A bar joins algorithms that Nemenyi's test cannot tell apart."
    return [caption(text), _saved(figure, folder / "ranks", "Critical-difference diagram")]


def _figure_sections(plots: Plots, folder: Path) -> list[Html]:
    def series(title: str, text: str, name: str, figures: Iterable[Figure]) -> Html:
        images = [_saved(f, folder / f"{name}-{i}", f"{title}, part {i}") for i, f in enumerate(figures, 1)]
        return section(title, caption(text), *images)

    sections = []
    if plots.curves:
        whose = "" if plots.banded == plots.analysis.algorithms else f", drawn for {listed(plots.banded)}"
        text = f"Lines show the median of the best feasible result so far, and bands its quartiles{whose}."
        sections.append(series("Convergence", text, "convergence", plots.convergence()))
    if problems := plots.profiled():
        text = (
            f"The share of targets reached, over all runs on {count(len(problems), 'problem')} with a known "
            "optimum. The targets are errors from 1e8 down to 1e-8, five a decade. "
            "Higher and further left is better."
        )
        image = _saved(plots.profile(), folder / "profile", "Runtime profile")
        sections.append(section("Runtime profile", caption(text), image))
    text = "The dot is the median, the box holds the middle half of the feasible runs, the line all of them."
    return [*sections, series("Spread of the final results", text, "boxes", plots.boxes())]


def _scope(analysis: Analysis) -> str:
    def span(values: Iterable[int], noun: str) -> list[str]:
        distinct = sorted(set(values))
        start = f"{distinct[0]:,} to " if len(distinct) > 1 else ""
        return [start + count(distinct[-1], noun)] if distinct else []

    ended = analysis.judged[~analysis.judged["failed"]]
    parts = [count(len(analysis.algorithms), "algorithm"), count(len(analysis.problems), "problem")]
    parts += span(ended["n_var"].dropna(), "variable")
    parts += [f"{runs} each" for runs in span(analysis.summary["runs"], "run")]
    parts += [f"{evals} a run" for evals in span(ended["n_evals"].dropna(), "evaluation")]
    return " · ".join(parts)


def _method(analysis: Analysis) -> list[str]:
    measures = analysis.summary["measure"]
    points = []
    if (measures == "error").any():
        points.append(
            f"The error is the best value found minus the problem's optimum. Errors below {analysis.zero:g} "
            "count as 0, and a logarithmic axis shows 0 at its foot."
        )
    if (measures == "value").any():
        names = listed(problem for problem, _ in measures.index[measures == "value"])
        points.append(
            f"No optimum is known for {names}, so values are compared as they are; lower is better."
        )
    return [
        *points,
        f"All tests are two-sided, at the level {analysis.alpha:g}. Holm's correction covers the rank-sum "
        "tests on one problem, and separately the signed-rank tests.",
        "On each problem the algorithms are ranked by their share of feasible runs, then by mean constraint "
        "violation, then by mean result; the best is in bold. Friedman's test uses these ranks, and the "
        "signed-rank test the differences between the means.",
        "The headline tests the first-ranked algorithm against each of the others. A lead counts as a win if "
        "the signed-rank test is significant, or if it is significantly better on most problems and worse "
        "on none.",
    ]
