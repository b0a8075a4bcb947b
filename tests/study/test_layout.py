"""Data goes one way through the package, so imports go the other."""

import ast
from pathlib import Path

import pso_variants.study

ROOT = Path(pso_variants.study.__file__).parent
ORDER = [
    "text",
    "files",
    "plan",
    "runs",
    "results",
    "statistics",
    "report",
    "comparison",
    "running",
    "reproduce",
]


def parts_imported(source, package):
    """The parts of `study` that the source imports, also inside functions and by relative names."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level = getattr(node, "level", 0)
            base = package[: len(package) - level + 1] if level else []
            base = base + (getattr(node, "module", None) or "").split()
            for alias in node.names:
                path = ".".join([*base, alias.name]).split(".")
                if path[:2] == ["pso_variants", "study"] and len(path) > 2:
                    yield path[2] if path[2] in ORDER else "running"  # a public name: the entrance


def test_no_part_imports_a_later_one():
    for path in set(ROOT.rglob("*.py")) - {ROOT / "__init__.py"}:
        steps = path.relative_to(ROOT).with_suffix("").parts
        imported = parts_imported(path.read_text(encoding="utf-8"), ["pso_variants", "study", *steps[:-1]])
        assert set(imported) <= set(ORDER[: ORDER.index(steps[0]) + 1]), path


def test_every_way_to_import_is_seen():
    source = (
        "import pso_variants.study.runs.store\ndef f():\n from ..report import page\n from .. import compare"
    )
    assert list(parts_imported(source, ["pso_variants", "study", "plan"])) == ["runs", "report", "running"]
