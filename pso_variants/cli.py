"""The command line. The library is imported inside the commands, so that the help answers at once."""

import argparse
import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from pandas import DataFrame

    from pso_variants.study import Comparison

PROGRAM = "pso-variants"
PAPERS = ("rpso", "lserpso", "rdim-pso", "pepso")


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 2 for a mistake, 1 if some runs failed, 130 after Ctrl-C."""
    arguments = _parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # an old console cannot show every name
    try:
        return arguments.command(arguments)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        _complain(str(error))
        return 2
    except KeyboardInterrupt:
        _complain("interrupted. Finished runs are kept, and the same command does the rest.")
        return 130


def _compare(arguments: argparse.Namespace) -> int:
    from pso_variants.study import Comparison, compare
    from pso_variants.study.plan.algorithms import entrants, label_among
    from pso_variants.study.runs.store import Store

    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # for module:name
    control = arguments.control
    if control is not None:  # checked before anything runs
        plan = Store(arguments.out).plan
        stored = [each["label"] for each in plan.algorithms] if plan else []
        control = label_among(control, stored + [entrant.label for entrant in entrants(arguments.algorithms)])
    study = compare(
        arguments.algorithms,
        arguments.problems,
        n_var=arguments.n_var,
        runs=arguments.runs,
        evals=arguments.evals,
        seed=arguments.seed,
        out=arguments.out,
        **_workers(arguments),
    )
    _show(Comparison(study.runs, control=control, zero=arguments.zero, alpha=arguments.alpha), arguments.out)
    if failures := int((study.runs["failure"] != "").sum()):
        _complain(f"{failures} of {len(study.runs)} runs failed. The same command tries them again.")
    return int(failures > 0)


def _report(arguments: argparse.Namespace) -> int:
    import pandas as pd

    from pso_variants.study import Comparison, load, read_results
    from pso_variants.study.plan.algorithms import label_among

    def runs_of(source: Path) -> "DataFrame":
        if not source.exists():
            raise FileNotFoundError(f"There is no folder or file {source}.")
        return load(source).runs if source.is_dir() else read_results(source)

    sources = list({source.resolve(): source for source in arguments.sources}.values())
    runs = pd.concat(map(runs_of, sources))
    control = arguments.control and label_among(arguments.control, list(runs["algorithm"].unique()))
    out = arguments.out or (sources[0] if len(sources) == 1 and sources[0].is_dir() else Path("report"))
    if any(source.resolve() == (out / "runs.csv").resolve() for source in sources) and len(sources) > 1:
        raise ValueError(
            f"The report would overwrite {out / 'runs.csv'}, which it reads. Choose another --out."
        )
    _show(Comparison(runs, control=control, zero=arguments.zero, alpha=arguments.alpha), out)
    return 0


def _reproduce(arguments: argparse.Namespace) -> int:
    from pso_variants.study.reproduce import reproduce

    options = {name: getattr(arguments, name) for name in ("runs", "quick", "only", "report_only")}
    print(reproduce(arguments.paper, arguments.out or arguments.paper, **options, **_workers(arguments)))
    return 0


def _list(arguments: argparse.Namespace) -> int:
    from pso_variants.algorithms import ALGORITHMS
    from pso_variants.problems import SUITES, list_problems
    from pso_variants.study.plan.algorithms import PYMOO
    from pso_variants.study.plan.problems import PYMOO_FIXED, PYMOO_SCALABLE

    groups = {
        "Algorithms": list(ALGORITHMS),
        "pymoo's algorithms": list(PYMOO),
        **{f"Problems of the suite {suite}": list_problems(suite) for suite in SUITES},
        "pymoo's problems": [*PYMOO_FIXED, *(f"pymoo:{name}" for name in PYMOO_SCALABLE)],
        "Your own problem or algorithm": ["module:name", "file.py:name"],
        "With options": ['"LSERPSO(elite_size=20)"', '"rastrigin(shift=1)"'],
    }
    for title, names in groups.items():
        lines = textwrap.fill(" ".join(names), 96, break_on_hyphens=False)
        print(f"{title}:\n{textwrap.indent(lines, '    ')}")
    return 0


def _workers(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"jobs": arguments.jobs, "scheduler": arguments.scheduler, "progress": sys.stderr.isatty()}


def _show(comparison: "Comparison", out: Path) -> None:
    report = comparison.write(out.expanduser())
    print(f"{comparison}\n\nReport: {report}")


def _complain(message: str) -> None:
    line = "".join(letter if letter.isprintable() else " " for letter in message)
    print(f"{PROGRAM}: {line}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # so that a new flag cannot break a shortened old one

    def error(self, message: str) -> NoReturn:
        _complain(f"{message} (see {self.prog} --help)")
        raise SystemExit(2)


def _number_between(low: float, high: float, wording: str) -> Any:
    def number(text: str) -> float:
        if not low <= float(text) < high:
            raise argparse.ArgumentTypeError(f"must be {wording}, not {text}")
        return float(text)

    return number


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=PROGRAM, description="Compare optimisers, and check the papers' claims.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(function: Any, summary: str, *groups: Any) -> Any:
        sub = commands.add_parser(function.__name__[1:], help=summary, description=summary, parents=groups)
        sub.set_defaults(command=function)
        return sub.add_argument

    workers, statistics = _Parser(add_help=False), _Parser(add_help=False)
    add = workers.add_argument_group("workers").add_argument
    add("--jobs", type=int, default=1, metavar="N", help="local processes (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add = statistics.add_argument_group("statistics").add_argument
    add("--control", metavar="NAME", help="the algorithm that others are tested against (default: the first)")
    zero, alpha = _number_between(0, float("inf"), "0 or more"), _number_between(1e-300, 1, "between 0 and 1")
    add("--zero", type=zero, default=1e-8, metavar="ERROR", help="smaller errors count as 0 (default: 1e-8)")
    add("--alpha", type=alpha, default=0.05, metavar="LEVEL", help="of significance (default: 0.05)")

    add = command(_compare, "Run algorithms on problems, and write a report.", workers, statistics)
    several = {"nargs": "+", "action": "extend"}
    add(
        "--algorithms",
        **several,
        required=True,
        metavar="NAME",
        help='such as RPSO "PEPSO(pop_size=50)" pymoo:DE',
    )
    add(
        "--problems",
        **several,
        required=True,
        metavar="NAME",
        help="such as rastrigin cec2014 g7 file.py:name",
    )
    add("--n-var", **several, type=int, metavar="N", help="variables, for problems that have no fixed size")
    add("--runs", type=int, default=30, metavar="N", help="of each algorithm on each problem (default: 30)")
    add("--evals", type=int, metavar="N", help="evaluations in each run (default: 10,000 a variable)")
    add("--seed", type=int, default=1, metavar="N", help="the base seed (default: 1)")
    add("--out", type=Path, default=Path("results"), metavar="FOLDER", help="the study (default: results)")

    add = command(_report, "Write a report from stored runs and CSV files, running nothing.", statistics)
    add("sources", nargs="+", type=Path, metavar="FOLDER_OR_CSV")
    add("--out", type=Path, metavar="FOLDER", help="default: a single study's own folder, otherwise report")

    add = command(_reproduce, "Run a paper's experiments, and set the results beside its own.", workers)
    add("paper", choices=PAPERS, type=str.lower)
    add("--out", type=Path, metavar="FOLDER", help="default: the paper's name")
    add("--runs", type=int, metavar="N", help="default: as many as the paper has")
    add("--quick", action="store_true", help="a small slice, in under 45 seconds")
    add("--only", **several, metavar="EXPERIMENT", help="run just these; the report names them")
    add("--report-only", action="store_true", help="write the report from what is stored")

    command(_list, "Show the names of algorithms and problems.")
    return parser
