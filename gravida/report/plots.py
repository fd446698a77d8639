"""The report's plots. Each is a small figure of its own, so that a narrow page can stack them."""

import base64
import io
import math
import textwrap
import unicodedata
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

# In inches. Margins are worked out from the labels: matplotlib's own layout draws everything
# twice, which is a tenth of a default run.
WIDTH, TOP, RIGHT, BOTTOM, LEFT = 4.4, 0.32, 0.25, 0.5, 0.8
LETTER, LINE = 0.078, 0.15

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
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


def _letters(text: str) -> float:
    """Its width, in average letters."""
    return sum(
        1.7 if unicodedata.east_asian_width(c) in "WF" else 1 + 0.3 * c.isupper() for c in text
    )


def _wrapped(names: Sequence[str]) -> list[str]:
    return [textwrap.fill(name, int(22 * len(name) / _letters(name))) for name in names]


def _tallest(labels: Sequence[str]) -> float:
    return LINE * max((label.count("\n") + 1 for label in labels), default=0)


class _Canvas:
    """`rows` label a vertical axis of categories; `legend` goes underneath, in `columns`."""

    def __init__(
        self,
        rows: Sequence[str] = (),
        legend: Sequence[str] = (),
        columns: int = 2,
        panels: int = 1,
    ) -> None:
        rows, self._legend, self._columns = _wrapped(rows), _wrapped(legend), columns
        lines = [line for row in rows for line in row.splitlines()]
        left = 0.2 + LETTER * max(map(_letters, lines)) if rows else LEFT
        bottom = BOTTOM + math.ceil(len(legend) / columns) * (_tallest(self._legend) + 0.05)
        inner = (WIDTH - left - RIGHT, len(rows) * (_tallest(rows) + 0.14) if rows else 1.8)
        width, height = WIDTH + (panels - 1) * (inner[0] + 2 * RIGHT), TOP + inner[1] + bottom
        self._figure = Figure((width, height))
        self.axes: list[Axes] = []
        for panel in range(panels):
            x = left + panel * (inner[0] + 2 * RIGHT)
            axes = self._figure.add_axes(
                (x / width, bottom / height, inner[0] / width, inner[1] / height)
            )
            if rows:
                axes.set_yticks(range(len(rows)), [""] * len(rows) if panel else rows)
                axes.set_ylim(len(rows) - 0.45, -0.55)
            self.axes.append(axes)

    def image(self, alt: str, keys: Sequence[Any] = (), kind: str = "svg") -> Image:
        """`keys` are the drawn things that the legend names."""
        if keys:
            self._figure.legend(
                keys, self._legend, loc="lower center", ncols=self._columns, borderaxespad=0
            )
        content = io.BytesIO()
        self._figure.savefig(content, format=kind, dpi=130, metadata={"Date": None})
        mime = "svg+xml" if kind == "svg" else kind
        return Image(
            f"data:image/{mime};base64,{base64.b64encode(content.getvalue()).decode()}", alt
        )


@contextmanager
def _styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE):
        yield


@_styled()
def effects(panels: Sequence[Effect], kind: str = "svg") -> Image:
    canvas = _Canvas(rows=list(panels[0].estimates), panels=len(panels))
    for axes, panel in zip(canvas.axes, panels, strict=True):
        mean, lower, upper = np.array(list(panel.estimates.values())).T
        axes.axvline(0, color="0.6", linewidth=0.8)
        axes.hlines(range(len(mean)), lower, upper, color=COLOURS[0], linewidth=2)
        axes.plot(mean, range(len(mean)), "o", color=COLOURS[0])
        axes.set(title=panel.title, xlabel=panel.unit)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    return canvas.image("; ".join(f"{p.title}, {p.unit}, by scenario" for p in panels), kind=kind)


@_styled()
def deaths_by_age(cause: str, ages: Sequence[str], simulated: Floats, given: Floats) -> Image:
    canvas = _Canvas(legend=["Simulated (expected)", "From the input rates"])
    (axes,), x = canvas.axes, np.arange(len(ages))
    bars = axes.bar(x, simulated, color=COLOURS[5])
    (marks,) = axes.plot(x, given, "D", color="black", markersize=4)
    axes.set(
        title=cause, xlabel="Age (years)", ylabel="Deaths per 100,000\npregnancies of all ages"
    )
    axes.set_xticks(x, ages, fontsize=6.5 if len(ages) > 9 else 7)
    return canvas.image(
        f"{cause}: deaths by age, simulated and from the input rates", [bars, marks]
    )


@_styled()
def anemia(state: str, scenarios: Sequence[str], percent: Floats, limit: float) -> Image:
    """`percent` is [scenario, severity]."""
    canvas = _Canvas(rows=scenarios, legend=["Mild", "Moderate", "Severe"], columns=3)
    (axes,), starts = canvas.axes, percent.cumsum(axis=1) - percent
    bars = [
        axes.barh(range(len(scenarios)), percent[:, level], left=starts[:, level], color=colour)
        for level, colour in enumerate(SEVERITY_COLOURS)
    ]
    axes.set(title=state, xlabel="Time with anemia (%)", xlim=(0, limit))
    return canvas.image(f"Anemia by severity and scenario: {state}", bars)


@_styled()
def curves(
    title: str, labels: tuple[str, str], x: Floats, lines: Mapping[str, Floats], mark: float
) -> Image:
    canvas = _Canvas(legend=list(lines))
    (axes,) = canvas.axes
    axes.axvline(mark, color="0.6", linewidth=0.8)
    drawn = [
        axes.plot(x, y, color=COLOURS[i % len(COLOURS)], linestyle=DASHES[i % len(DASHES)])[0]
        for i, y in enumerate(lines.values())
    ]
    axes.set(title=title, xlabel=labels[0], ylabel=labels[1])
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    return canvas.image(f"{title}: {labels[1]} by {labels[0]}, for each scenario", drawn)
