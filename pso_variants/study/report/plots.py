"""The figures of a report. Each is laid out in inches by hand, which is much faster than a layout engine."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from pso_variants.study.report.style import (
    LEGEND_ROW,
    add_legend,
    label,
    label_width,
    legend_shape,
    log_axis,
    look,
    plot_style,
)
from pso_variants.study.results.scoring import optimum
from pso_variants.study.statistics import curves
from pso_variants.study.statistics.analysis import Analysis
from pso_variants.study.statistics.rank_tests import inseparable_groups

WIDTH = 10.0  # inches
PANELS = 6  # problems in one figure
MOST_BANDS = 6  # more bands than this blur into one
SMALLEST, LARGEST = 1e-280, 1e100  # ticks and margins overflow on an axis that reaches much further


class Plots:
    """Draws the figures of one analysis, in which an algorithm looks the same throughout."""

    def __init__(self, analysis: Analysis, control: str) -> None:
        self.analysis = analysis
        self.looks = {name: look(i) for i, name in enumerate(analysis.algorithms)}
        self.measures = analysis.summary["measure"].groupby("problem").first().to_dict()
        few = len(analysis.algorithms) <= MOST_BANDS
        self.banded = (
            analysis.algorithms if few else list(dict.fromkeys([*analysis.ranks.index[:2], control]))
        )
        self.curves = self._curves()

    def _curves(self) -> dict[str, dict[str, tuple[np.ndarray, np.ndarray]]]:
        """Problem -> algorithm -> evaluation counts, and each run's error or value at them."""
        found: dict[str, dict[str, tuple[np.ndarray, np.ndarray]]] = {}
        for problem, runs in self.analysis.judged.groupby("problem", observed=True):
            shift = optimum(runs) if self.measures[problem] == "error" else 0.0
            for algorithm, group in runs.groupby("algorithm", observed=True):
                if (curve := curves.on_grid(group)) is not None:
                    found.setdefault(problem, {})[algorithm] = curve[0], curve[1] - shift
        return found

    def convergence(self) -> Iterator[Figure]:
        """The median run and the quartile band against evaluations, six problems a figure."""
        return map(self._convergence, _pages(list(self.curves)))

    def boxes(self) -> Iterator[Figure]:
        """Box plots of the final results, six problems a figure."""
        return map(self._boxes, _pages(self.analysis.problems))

    @plot_style()
    def _convergence(self, problems: list[str]) -> Figure:
        looks = {n: v for n, v in self.looks.items() if any(n in self.curves[p] for p in problems)}
        height, columns = (2.2, 3) if len(looks) <= MOST_BANDS else (2.9, 2)
        figure, panels = _panels(problems, height, left=0.8, gap=0.85, legend=list(looks), columns=columns)
        add_legend(figure, looks)
        for problem, axes in zip(problems, panels):
            grids = {name: grid for name, (grid, _) in self.curves[problem].items()}
            bands = {name: curves.quartiles(values) for name, (_, values) in self.curves[problem].items()}
            floor = self._scale(axes, "y", problem, np.hstack(list(bands.values())))
            for i, (name, grid) in enumerate(grids.items()):
                low, median, high = np.clip(bands[name], floor, LARGEST)
                if name in self.banded:
                    axes.fill_between(grid, low, high, color=looks[name]["color"], alpha=0.16, linewidth=0)
                # Staggered, so that the markers of curves that coincide can all be seen.
                marks = np.searchsorted(grid, grid[-1] * (np.arange(3) + (i + 1) / (len(grids) + 1)) / 3)
                axes.plot(grid, median, markevery=list(marks), **looks[name])
            axes.set(xlabel="evaluations", xlim=(0, max(grid[-1] for grid in grids.values())))
            axes.locator_params(axis="x", nbins=5)
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        return figure

    @plot_style()
    def _boxes(self, problems: list[str]) -> Figure:
        analysis, names = self.analysis, self.analysis.algorithms
        figure, panels = _panels(problems, 0.2 * len(names) + 0.3, left=label_width(names) + 0.3, gap=0.35)
        values = analysis.judged["value"].to_numpy()
        for problem, axes in zip(problems, panels):
            rows, boxes = [], []
            for row, name in enumerate(names):
                sample = values[analysis.cells.get((problem, name), [])]
                feasible = sample[~np.isnan(sample)]
                if len(feasible):
                    rows.append(row)
                    boxes.append(np.percentile(feasible.clip(-LARGEST, LARGEST), [0, 25, 50, 75, 100]))
                if len(feasible) < max(len(sample), 1):
                    text = f"{len(feasible)} of {len(sample)} feasible" if len(sample) else "not run"
                    _remark(axes, row, text)
            figures = np.reshape(boxes, (-1, 5)).T
            least, low, median, high, most = np.clip(
                figures, self._scale(axes, "x", problem, figures), LARGEST
            )
            colours = [self.looks[names[row]]["color"] for row in rows]
            axes.hlines(rows, least, most, colors=colours, linewidth=0.9)
            axes.hlines(rows, low, high, colors=colours, linewidth=8.5)
            axes.plot(
                median, rows, "o", markerfacecolor="white", markeredgecolor="black", markeredgewidth=0.7
            )
            axes.set(ylim=(len(names) - 0.4, -0.6), yticks=[])
            if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
                axes.set_yticks(range(len(names)), [label(name) for name in names])
            axes.grid(False, axis="y")
        return figure

    def _scale(self, axes: Axes, which: Literal["x", "y"], problem: str, values: np.ndarray) -> float:
        """Label the axis, make it logarithmic if the values call for it, and return the lowest to draw."""
        values = values[np.isfinite(values)]
        axes.set(**{f"{which}label": self.measures[problem]})
        by_error = self.measures[problem] == "error"
        # An error of 0 has no logarithm, so it is drawn at the level below which errors count as 0.
        floor = (self.analysis.zero or values[values > 0].min(initial=1.0) / 10) if by_error else -LARGEST
        drawn = np.clip(values, floor, LARGEST)
        if drawn.size and 0 < drawn.min() < drawn.max() / 10:
            log_axis(axes, which, fine=drawn.min() > drawn.max() / 100)
            return max(floor, SMALLEST)
        axes.locator_params(axis=which, nbins=4)
        axes.ticklabel_format(axis=which, scilimits=(-3, 5))
        return 0.0 if by_error else floor

    def profiled(self) -> list[str]:
        """Problems with a known optimum on which every algorithm with curves has one."""
        known = {p: set(found) for p, found in self.curves.items() if self.measures[p] == "error"}
        everyone = set().union(*known.values())
        return [problem for problem, names in known.items() if names == everyone]

    def shares(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Evaluation counts, and each algorithm's share of targets reached by then; problems weigh alike."""
        found = [self.curves[problem] for problem in self.profiled()]
        grid = np.unique(np.concatenate([evals for problem in found for evals, _ in problem.values()]))

        def share(evals: np.ndarray, errors: np.ndarray) -> np.ndarray:
            return curves.held(evals, curves.share_of_targets(errors), grid, before=0.0)

        return grid, {
            name: np.mean([share(*problem[name]) for problem in found], axis=0) for name in found[0]
        }

    @plot_style()
    def profile(self) -> Figure:
        """The runtime profile. It needs at least one problem in `profiled()`."""
        grid, shares = self.shares()
        figure, (axes,) = _panels([""], height=3.4, left=0.8, gap=0, legend=list(shares))
        add_legend(figure, {name: self.looks[name] for name in shares})
        log_axis(axes, "x", fine=True)
        shown = grid >= grid[-1] / 200  # before that, a swarm has hardly left its starting points
        for i, (name, share) in enumerate(shares.items()):
            marks = np.searchsorted(grid[shown], grid[-1] * 0.3 ** (np.arange(3) + i / len(shares)))
            axes.plot(grid[shown], share[shown], markevery=list(marks), **self.looks[name])
        axes.set(xlabel="evaluations", ylabel="targets reached")
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}%")
        axes.locator_params(axis="y", steps=[1, 2, 5, 10])
        return figure


@plot_style()
def rank_diagram(mean_ranks: dict[str, float], difference: float) -> Figure:
    """Demšar's critical-difference diagram: a bar joins algorithms that Nemenyi's test cannot tell apart."""
    names = sorted(mean_ranks, key=mean_ranks.__getitem__)
    ranks, n = [mean_ranks[name] for name in names], len(names)
    groups = inseparable_groups(ranks, difference)
    first_row, half = 0.3 + 0.1 * len(groups), math.ceil(n / 2)
    depth, margin = first_row + 0.22 * half, label_width(names) + 0.75
    width = 2 * margin + min(2.5 + 0.4 * n, 7.0)
    figure = Figure(figsize=(width, depth + 0.75))
    axes = figure.add_axes((margin / width, 0, 1 - 2 * margin / width, 1))
    axes.set(xlim=(1, n), ylim=(depth, -0.75))  # y is in inches below the scale
    axes.set_axis_off()

    def line(x: Sequence[float], y: Sequence[float], width: float = 1.0, colour: str = "black") -> None:
        axes.plot(x, y, color=colour, linewidth=width, clip_on=False, solid_capstyle="round")

    line([1, n], [0, 0])
    for tick in range(1, n + 1, math.ceil(n / 20)):
        line([tick, tick], [0, -0.06])
        axes.text(tick, -0.1, str(tick), ha="center")
    end = min(1 + difference, n)
    line([1, 1, 1, end, end, end], [-0.46, -0.38, -0.42, -0.42, -0.46, -0.38])
    axes.text(
        1, -0.53, f"critical difference {difference:.2f}" + (", wider than the scale" if end == n else "")
    )
    for i, (name, rank) in enumerate(zip(names, ranks)):
        edge, row, side = (1, i, -1) if i < half else (n, n - 1 - i, 1)
        y = first_row + 0.22 * row
        line([rank, rank, edge], [0, y, y], 0.8, "#57606a")
        text = f"{label(name)} ({rank:.2f})"
        align = "left" if side > 0 else "right"
        axes.annotate(text, (edge, y), (5 * side, 0), textcoords="offset points", ha=align, va="center")
    for i, (first, last) in enumerate(groups):
        line([ranks[first] - n / 200, ranks[last] + n / 200], [0.15 + 0.1 * i] * 2, 3.5, look(0)["color"])
    return figure


def _remark(axes: Axes, row: int, text: str) -> None:
    backing = {"facecolor": "white", "linewidth": 0, "pad": 1, "alpha": 0.8}
    axes.text(
        1, row, text, transform=axes.get_yaxis_transform(), ha="right", va="center", size=7, bbox=backing
    )


def _pages(problems: list[str]) -> list[list[str]]:
    return [problems[start : start + PANELS] for start in range(0, len(problems), PANELS)]


def _panels(
    titles: list[str], height: float, left: float, gap: float, legend: Sequence[str] = (), columns: int = 3
) -> tuple[Figure, list[Axes]]:
    """A titled panel for each name, with room for a legend above. All lengths are in inches."""
    columns = 2 if len(titles) == 4 else min(len(titles), columns)
    rows = math.ceil(len(titles) / columns)
    width = (WIDTH if columns > 1 else 0.75 * WIDTH) + max(0.0, left - 1.5)
    top = 0.35 + (LEGEND_ROW * legend_shape(legend, width)[0] + 0.1 if legend else 0)
    between, bottom, right = 0.85, 0.55, 0.3
    total = top + rows * height + (rows - 1) * between + bottom
    panel = (width - left - right - (columns - 1) * gap) / columns
    figure = Figure(figsize=(width, total))
    margins = {
        "left": left / width,
        "right": 1 - right / width,
        "bottom": bottom / total,
        "top": 1 - top / total,
    }
    grid = figure.add_gridspec(rows, columns, wspace=gap / panel, hspace=between / height, **margins)
    panels = [figure.add_subplot(grid[i]) for i in range(len(titles))]
    for axes, title in zip(panels, titles):
        axes.set_title(label(title, int(13 * panel)))
    return figure, panels
