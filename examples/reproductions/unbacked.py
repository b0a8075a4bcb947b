"""Figures that were measured, but whose runs were not kept: docs/runs/unbacked.csv.gz.

Each stands in, marked, until as many runs are committed. Once none is shown, that file and this one can go.
"""

from dataclasses import replace

from measured import load

from pso_variants.study.reproduce.judging.claims import Claim, Status
from pso_variants.study.reproduce.judging.means import Verdict
from pso_variants.study.reproduce.judging.sheets import Check, Sheet
from pso_variants.study.reproduce.paper import Assessment

MARK = "§"
LEGEND = f"**{MARK} Not yet backed by committed runs**, wholly or in part: see [the runs](#the-runs)."


def filled_in(assessment: Assessment) -> tuple[Assessment, dict[str, str]]:
    """Also returns a warning for each sheet that has such figures, by its title."""
    rows = load("unbacked").fillna("").query("paper == @assessment.paper.name")
    known = {(each.table, each.row, each.algorithm): each for each in rows.itertuples()}
    warnings = {}

    def claim(ours: Claim) -> Claim:
        old = known.get(("claims", ours.statement, ""))
        if old is None or old.runs <= ours.runs:
            return ours
        return Claim(f"{ours.statement} {MARK}", ours.test, old.runs, Status(old.verdict), old.ours)

    def check(title: str, ours: Check) -> Check:
        old = known.get((title, ours.row, ours.algorithm))
        if old is None or old.runs <= ours.runs:
            return ours
        return replace(
            ours, ours=old.ours, our_detail=old.detail, runs=old.runs, verdict=Verdict(old.verdict)
        )

    def sheet(ours: Sheet) -> Sheet:
        checks = [check(ours.title, each) for each in ours.checks]
        names = dict.fromkeys(new.algorithm for new, own in zip(checks, ours.checks) if new is not own)
        if not names:
            return ours
        title = f"{ours.title} {MARK}"
        whose = "" if names.keys() >= {c.algorithm for c in checks if c.runs} else f" for {', '.join(names)}"
        warnings[title] = f"**Not yet backed by [committed runs](../reproduction.md#the-runs){whose}.**"
        return replace(ours, title=title, checks=checks)

    sheets, claims = list(map(sheet, assessment.sheets)), list(map(claim, assessment.claims))
    return replace(assessment, sheets=sheets, claims=claims), warnings
