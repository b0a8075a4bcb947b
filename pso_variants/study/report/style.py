"""How figures look, and how they become files. Nothing here touches pyplot or needs a screen."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.textpath import text_to_path

from pso_variants.study.text import printable

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is lost on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)))
MARKERS = "os^Dv<>PX*h"  # a count with no factor in common with the colours' or the dashes'
FONT_SIZE = 9
LEGEND_ROW = 0.21  # inches
LONGEST_LABEL = 56

_SETTINGS = {
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE + 1,
    "axes.titley": 1.0,  # a fixed place saves measuring every tick label
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#57606a",
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "pdf.fonttype": 42,  # publishers turn Type 3 fonts away
    "svg.fonttype": "none",
    "svg.hashsalt": "pso-variants",  # the same runs give the same bytes
}


@contextmanager
def plot_style() -> Iterator[None]:
    """Build and render figures inside this. It is also a decorator, and restores the user's settings."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # SVG keeps text as text, so a browser finds the letters that Matplotlib's font lacks.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def look(index: int) -> dict[str, Any]:
    """Colour, dashes and marker of the algorithm at `index`, as keywords for `plot`."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": DASHES[index // len(COLOURS) % len(DASHES)],
        "marker": MARKERS[index % len(MARKERS)],
    }


def label(name: str, longest: int = LONGEST_LABEL) -> str:
    """The name on one line, without its middle if it is too long."""
    text = printable(name)
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def label_width(names: Sequence[str]) -> float:
    """The width of the widest label, in inches."""
    font = FontProperties(size=FONT_SIZE)
    return max(text_to_path.get_text_width_height_descent(label(n), font, False)[0] for n in names) / 72


def legend_shape(names: Sequence[str], width: float) -> tuple[int, int]:
    """Rows and columns of a legend that fits `width` inches."""
    rows = math.ceil(len(names) / max(1, int(width / (label_width(names) + 0.75))))
    return rows, math.ceil(len(names) / rows)


def add_legend(figure: Figure, looks: dict[str, dict[str, Any]]) -> None:
    """Put a legend of name -> look along the top of the figure."""
    _, columns = legend_shape(list(looks), figure.get_figwidth())
    handles = [Line2D([], [], **keywords) for keywords in looks.values()]
    legend = figure.legend(handles, ["name"] * len(looks), loc="upper center", ncols=columns, handlelength=3)
    # Named afterwards, because a legend drops labels that start with an underscore.
    for text, name in zip(legend.get_texts(), looks):
        text.set_text(label(name))


def log_axis(axes: Axes, which: str, fine: bool = False) -> None:
    """Make the "x" or "y" axis logarithmic; `fine` adds ticks at 2 and 5, for a span of a decade or two."""

    def spell(x: float, _: int) -> str:  # Matplotlib's own labels need math text, which is off
        mantissa, exponent = f"{x:.0e}".split("e")
        return f"{x:g}" if 0.01 <= x < 1e4 else f"{mantissa}e{int(exponent)}"

    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.get_major_locator().set_params(numticks=6, subs=(1, 2, 5) if fine else (1,))
    axis.set_major_formatter(spell)
    axes.minorticks_off()


@plot_style()
def render(figure: Figure, kind: str = "svg") -> bytes:
    """The figure as "svg", "pdf" or "png", without a date."""
    buffer = io.BytesIO()
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    figure.savefig(buffer, format=kind, metadata=metadata, dpi=150)
    return buffer.getvalue()
