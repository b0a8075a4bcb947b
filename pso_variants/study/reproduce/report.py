"""Write an assessment as one self-contained page."""

from pathlib import Path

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
from pso_variants.study.report.style import render
from pso_variants.study.reproduce import figures, views
from pso_variants.study.reproduce.assessment import Assessment
from pso_variants.study.reproduce.claims import CLAIM_RULE
from pso_variants.study.reproduce.experiments import NETWORKS
from pso_variants.study.reproduce.rank_rule import RANK_RULE
from pso_variants.study.reproduce.results import Stored
from pso_variants.study.reproduce.rule import RULE
from pso_variants.study.reproduce.sheets import Sheet


def write_report(assessment: Assessment, path: Path) -> None:
    headline = views.headline(assessment)
    body = [caption(assessment.paper.citation), tag("h1", headline)]
    if notes := views.notes(assessment):
        body.append(tag("div", *(tag("p", note) for note in notes), class_="notes"))
    if assessment.claims:
        body.append(section("The paper's claims", html_table(views.claims_table(assessment))))
    body.append(section("Verdicts", html_table(views.counts_table(assessment))))

    progress = [] if assessment.quick else [html_table(views.progress_table(assessment))]
    if command := views.command(assessment):
        progress.append(tag("p", "To run the rest: ", tag("code", command)))
    body.append(section("What was run", *progress))

    body += map(_sheet, assessment.sheets)
    for stored in assessment.results.stored.values():
        body += _figures(stored)
    body.append(section("The verdict's rule", bullets([*RULE, *RANK_RULE, *CLAIM_RULE])))
    path.write_text(page(headline, *body), encoding="utf-8")


def _sheet(sheet: Sheet) -> Html:
    content = [html_table(views.sheet_table(sheet)), *map(caption, views.footnotes(sheet))]
    if any(check.runs for check in sheet.checks):
        return section(sheet.title, *content)
    return section(sheet.title, folded("Not run. The paper's figures", *content))


def _figures(stored: Stored) -> list[Html]:
    name = stored.experiment.name
    if stored.runs.empty or name not in ("figure-4", *NETWORKS):
        return []
    parts = [
        caption("The median of the best result so far, and its quartiles. The paper plots the mean."),
        html_figure(render(figures.convergence(stored)), f"Convergence on {name}"),
    ]
    if name == "figure-4":
        return [section("Figure 4: what each part of RDIM-PSO adds", *parts)]
    text = "Each algorithm's median network by training error. The test samples are shaded."
    image = html_figure(render(figures.predictions(stored)), f"Predictions on {name}")
    return [section(f"Networks on {name}", caption(text), image, *parts)]
