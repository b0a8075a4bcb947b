"""The docs' measured tables are those that the committed runs give."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def check(root):
    command = [sys.executable, root / "examples" / "tables.py", "--check"]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_docs_match_their_runs():
    result = check(ROOT)
    assert result.returncode == 0, result.stderr
