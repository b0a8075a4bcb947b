"""The measurements behind docs/several-objectives.md. `cd examples && python -m fronts --help` says how."""
