"""The benchmark behind docs/constraints.md. `python -m constrained --help`, from examples/."""
