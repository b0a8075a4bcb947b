"""The command line. The library is imported inside the commands, so that the help answers at once."""

import argparse
import os
import sys
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from pandas import DataFrame

    from pso_variants.study import Comparison

PROGRAM = "pso-variants"
PAPERS = ("rpso", "lserpso", "rdim-pso", "pepso")
FIGURES = ("convergence", "boxes", "ranks", "profile", "fronts")
INDICATORS = ("hypervolume", "igd_plus")


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 2 for a mistake, 1 if some runs failed, 130 after Ctrl-C."""
    arguments = _parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # an old console cannot show every name
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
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
    from pso_variants.study.plan.algorithms import entrants
    from pso_variants.study.runs.store import Store

    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # for module:name
    control = arguments.control
    if control is not None:  # checked before anything runs
        plan = Store(arguments.out).plan
        stored = [each["label"] for each in plan.algorithms] if plan else []
        control = _control(control, stored + [entrant.label for entrant in entrants(arguments.algorithms)])
    study = compare(
        arguments.algorithms,
        arguments.problems,
        n_var=arguments.n_var,
        runs=arguments.runs,
        evals=arguments.evals,
        seed=arguments.seed,
        out=arguments.out,
        alpha=arguments.alpha,
        **_workers(arguments),
    )
    _show(Comparison(study.runs, control=control, **_statistics(arguments)), arguments.out)
    if failures := int((study.runs["failure"] != "").sum()):
        _complain(f"{failures} of {len(study.runs)} runs failed. The same command tries them again.")
    return int(failures > 0)


def _report(arguments: argparse.Namespace) -> int:
    sources = _sources(arguments)
    out = arguments.out or (sources[0] if len(sources) == 1 and sources[0].is_dir() else Path("report"))
    home = out.expanduser().resolve()
    for path in (source.resolve() for source in sources):
        # A report's runs.csv on its own is written again as it was.
        if path.parent == home / "tables" or (path == home / "runs.csv" and len(sources) > 1):
            raise ValueError(f"The report would overwrite {path}, which it reads. Choose another --out.")
    _show(_comparison(arguments), out)
    return 0


def _plot(arguments: argparse.Namespace) -> int:
    from pso_variants.study.files import clear_leftovers, write_whole
    from pso_variants.study.report.style import render

    out = (arguments.out or Path(f"{arguments.figure}.pdf")).expanduser()
    if (kind := out.suffix[1:].lower()) not in ("pdf", "svg", "eps", "png"):
        raise ValueError(f"--out must end in .pdf, .svg, .eps or .png, and {out} does not.")
    size = arguments.size[0] if arguments.size and len(arguments.size) == 1 else arguments.size
    options = {name: getattr(arguments, name) for name in ("algorithms", "problems", "log_x")}
    content = render(_comparison(arguments).plot(arguments.figure, size=size, **options), kind)
    out.parent.mkdir(parents=True, exist_ok=True)
    clear_leftovers(out.parent)
    write_whole({out: content})
    print(f"Figure: {out}")
    return 0


def _sources(arguments: argparse.Namespace) -> list[Path]:
    return list({source.resolve(): source for source in arguments.sources}.values())


def _comparison(arguments: argparse.Namespace) -> "Comparison":
    import pandas as pd

    from pso_variants.study import Comparison, load, read_results

    def runs_of(source: Path) -> "DataFrame":
        if not source.exists():
            raise FileNotFoundError(f"There is no folder or file {source}.")
        if source.is_dir():
            return load(source).runs
        return read_results(source, encoding=arguments.encoding, measure=arguments.measure)

    runs = pd.concat(map(runs_of, _sources(arguments)))
    control = arguments.control
    if control is not None:  # among the names as they are matched
        control = _control(control, list(Comparison(runs, zero=arguments.zero).runs["algorithm"].unique()))
    return Comparison(runs, control=control, **_statistics(arguments))


def _reproduce(arguments: argparse.Namespace) -> int:
    from pso_variants.study.reproduce import reproduce

    options = {name: getattr(arguments, name) for name in ("runs", "quick", "only", "report_only")}
    print(reproduce(arguments.paper, arguments.out or arguments.paper, **options, **_workers(arguments)))
    return 0


def _list(arguments: argparse.Namespace) -> int:
    from pso_variants.algorithms import ALGORITHMS
    from pso_variants.problems import SUITES, list_problems
    from pso_variants.study.plan import problems
    from pso_variants.study.plan.algorithms import PYMOO, PYMOO_SEVERAL

    groups = {
        "Algorithms": list(ALGORITHMS),
        "pymoo's algorithms": list(PYMOO),
        "pymoo's algorithms for several objectives": list(PYMOO_SEVERAL),
        **{f"Problems of the suite {suite}": list_problems(suite) for suite in SUITES},
        "pymoo's problems": [*problems.PYMOO_FIXED, *(f"pymoo:{name}" for name in problems.PYMOO_SCALABLE)],
        "pymoo's problems with several objectives": [
            *problems.PYMOO_SEVERAL_SCALABLE,
            *problems.PYMOO_SEVERAL_FIXED,
        ],
        "Your own problem or algorithm": ["module:name", "file.py:name"],
        "With options": ['"LSERPSO(elite_size=20)"', '"rastrigin(shift=1)"'],
    }
    for title, names in groups.items():
        lines = textwrap.fill(" ".join(names), 96, break_on_hyphens=False)
        print(f"{title}:\n{textwrap.indent(lines, '    ')}")
    return 0


def _control(name: str, labels: list[str]) -> str:
    from pso_variants.study.plan.names import among

    return among(name, labels, f"The control {name!r} is not among the algorithms")


def _statistics(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("zero", "alpha", "indicator")}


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

    workers, statistics, files = (_Parser(add_help=False) for _ in range(3))
    add = workers.add_argument_group("workers").add_argument
    add("--jobs", type=int, default=1, metavar="N", help="local processes (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add = statistics.add_argument_group("statistics").add_argument
    add("--control", metavar="NAME", help="the algorithm that others are tested against (default: the first)")
    zero, alpha = _number_between(0, float("inf"), "0 or more"), _number_between(1e-300, 1, "between 0 and 1")
    add("--zero", type=zero, default=1e-8, metavar="ERROR", help="smaller errors count as 0 (default: 1e-8)")
    add("--alpha", type=alpha, default=0.05, metavar="LEVEL", help="of significance (default: 0.05)")
    add("--indicator", choices=INDICATORS, default=INDICATORS[0], help="ranks fronts (default: hypervolume)")
    add = files.add_argument_group("CSV files").add_argument
    add("--encoding", metavar="NAME", help="the code page of those that are not Unicode, such as cp1252")
    add(
        "--measure",
        choices=("value", "error"),
        default="value",
        help="what their figures are (default: value)",
    )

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

    add = command(
        _report, "Write a report from stored runs and CSV files, running nothing.", statistics, files
    )
    add("sources", nargs="+", type=Path, metavar="FOLDER_OR_CSV")
    add("--out", type=Path, metavar="FOLDER", help="default: a single study's own folder, otherwise report")

    add = command(_plot, "Draw one figure from stored runs and CSV files.", statistics, files)
    add("figure", choices=FIGURES)
    add("sources", nargs="+", type=Path, metavar="FOLDER_OR_CSV")
    add("--out", type=Path, metavar="FILE", help="a .pdf, .svg, .eps or .png (default: FIGURE.pdf)")
    add("--algorithms", **several, metavar="NAME", help="default: all")
    add("--problems", **several, metavar="NAME", help="default: all")
    add("--size", nargs="+", type=float, metavar="INCHES", help="the width, and perhaps the height")
    add("--log-x", action=argparse.BooleanOptionalAction, help="a logarithmic x axis")

    add = command(_reproduce, "Run a paper's experiments, and set the results beside its own.", workers)
    add("paper", choices=PAPERS, type=str.lower)
    add("--out", type=Path, metavar="FOLDER", help="default: the paper's name")
    add("--runs", type=int, metavar="N", help="default: as many as the paper has")
    add("--quick", action="store_true", help="a small slice, in under 45 seconds")
    add("--only", **several, metavar="EXPERIMENT", help="run just these; the report names them")
    add("--report-only", action="store_true", help="write the report from what is stored")

    command(_list, "Show the names of algorithms and problems.")
    return parser
