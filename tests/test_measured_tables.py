"""The docs' measured tables are those that the committed runs give."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def check(root):
    command = [sys.executable, root / "examples" / "tables.py", "--check"]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_docs_match_their_runs():
    result = check(ROOT)
    assert result.returncode == 0, result.stderr


def test_every_planned_run_of_the_papers_is_committed(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    runs = import_module("reproductions.runs")
    missing = {(paper, each.name): len(runs.missing(paper, each, n)) for paper, each, n in runs.planned([])}
    assert set(missing.values()) == {0}, missing


def test_no_claim_of_a_paper_is_left_unjudged():
    assert "| not run |" not in (ROOT / "docs" / "reproduction.md").read_text(encoding="utf-8")
