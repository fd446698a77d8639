"""The report's plots. Each is a small figure of its own, so that a narrow page can stack them."""

import base64
import io
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from engine.arrays import Floats

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
SEVERITY_COLOURS = ("#9ECAE1", "#4292C6", "#08306B")  # light to dark
WIDTH = 4.4  # inches

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.parse_math": False,  # a name with $ in it is text
    "svg.fonttype": "none",
    "svg.hashsalt": "gravida",
}


@dataclass(frozen=True)
class Image:
    uri: str
    alt: str


@dataclass(frozen=True)
class Effect:
    title: str
    unit: str
    estimates: Mapping[str, tuple[float, float, float]]  # by scenario: mean, lower, upper


class _Canvas:
    def __init__(self, height: float, panels: int) -> None:
        self.figure = Figure((WIDTH * (1 + 0.65 * (panels - 1)), height), layout="constrained")
        self.axes: list[Axes] = list(self.figure.subplots(1, panels, sharey=True, squeeze=False)[0])

    def image(self, alt: str, kind: str = "svg") -> Image:
        content = io.BytesIO()
        self.figure.savefig(content, format=kind, dpi=130, metadata={"Date": None})
        mime = "svg+xml" if kind == "svg" else kind
        return Image(
            f"data:image/{mime};base64,{base64.b64encode(content.getvalue()).decode()}", alt
        )

    def legend(self, lines: Sequence[Any], names: Sequence[str], columns: int) -> None:
        self.figure.legend(
            lines, [_wrapped(name) for name in names], loc="outside lower center", ncols=columns
        )


@contextmanager
def _canvas(height: float, panels: int = 1) -> Iterator[_Canvas]:
    with mpl.rc_context(_STYLE):
        yield _Canvas(height, panels)


def _wrapped(name: str) -> str:
    return textwrap.fill(name, 24)


def _label_height(names: Sequence[str]) -> float:
    return 0.12 + 0.15 * max(_wrapped(name).count("\n") + 1 for name in names)


def effects(panels: Sequence[Effect], kind: str = "svg") -> Image:
    names = list(panels[0].estimates)
    with _canvas(1 + len(names) * _label_height(names), len(panels)) as canvas:
        for axes, panel in zip(canvas.axes, panels, strict=True):
            mean, lower, upper = np.array(list(panel.estimates.values())).T
            rows = np.arange(len(names))
            axes.axvline(0, color="0.6", linewidth=0.8)
            axes.hlines(rows, lower, upper, color=COLOURS[0], linewidth=2)
            axes.plot(mean, rows, "o", color=COLOURS[0])
            axes.set(title=panel.title, xlabel=panel.unit, ylim=(len(names) - 0.5, -0.5))
            axes.set_yticks(rows, [_wrapped(name) for name in names])
            axes.xaxis.set_major_locator(MaxNLocator(4))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
        return canvas.image("; ".join(f"{p.title}, {p.unit}, by scenario" for p in panels), kind)


def deaths_by_age(cause: str, ages: Sequence[str], simulated: Floats, given: Floats) -> Image:
    with _canvas(2.9) as canvas:
        (axes,), x = canvas.axes, np.arange(len(ages))
        bars = axes.bar(x, simulated, color=COLOURS[5])
        (marks,) = axes.plot(x, given, "D", color="black", markersize=4)
        axes.set(
            title=cause, xlabel="Age (years)", ylabel="Deaths per 100,000\npregnancies of all ages"
        )
        axes.set_xticks(x, ages, fontsize=7)
        canvas.legend([bars, marks], ["Simulated (expected)", "From the input rates"], 2)
        return canvas.image(f"Deaths from {cause} by age, simulated and from the input rates")


def anemia(state: str, scenarios: Sequence[str], percent: Floats, limit: float) -> Image:
    """`percent` is [scenario, severity]."""
    with _canvas(1.3 + len(scenarios) * _label_height(scenarios)) as canvas:
        (axes,), rows = canvas.axes, np.arange(len(scenarios))
        starts = percent.cumsum(axis=1) - percent
        bars = [
            axes.barh(rows, percent[:, level], left=starts[:, level], color=colour)
            for level, colour in enumerate(SEVERITY_COLOURS)
        ]
        axes.set(
            title=state,
            xlabel="Time with anemia (%)",
            xlim=(0, limit),
            ylim=(len(rows) - 0.4, -0.6),
        )
        axes.set_yticks(rows, [_wrapped(name) for name in scenarios])
        canvas.legend(bars, ["Mild", "Moderate", "Severe"], 3)
        return canvas.image(f"Anemia by severity and scenario: {state}")


def curves(
    title: str, labels: tuple[str, str], x: Floats, lines: Mapping[str, Floats], mark: float
) -> Image:
    with _canvas(2.5 + (len(lines) + 1) // 2 * (_label_height(list(lines)) - 0.1)) as canvas:
        (axes,) = canvas.axes
        axes.axvline(mark, color="0.6", linewidth=0.8)
        drawn = [
            axes.plot(x, y, color=COLOURS[i % len(COLOURS)], linestyle=DASHES[i % len(DASHES)])[0]
            for i, y in enumerate(lines.values())
        ]
        axes.set(title=title, xlabel=labels[0], ylabel=labels[1])
        canvas.legend(drawn, list(lines), 2)
        return canvas.image(f"{title}: {labels[1]} by {labels[0]}, for each scenario")
