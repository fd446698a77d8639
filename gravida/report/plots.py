"""The plots of the model's results."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from gravida.report.canvas import COLOURS, GREY, Canvas, Image, few_ticks, line_style, styled

SEVERITY_COLOURS = ("#9ECAE1", "#4292C6", "#08306B")  # light to dark


@dataclass(frozen=True)
class Effect:
    title: str
    unit: str
    names: Sequence[str]
    estimates: Sequence[tuple[float, float, float]]  # by name: mean, lower, upper


@styled()
def effects(panels: Sequence[Effect], kind: str = "svg") -> Image:
    canvas = Canvas(rows=panels[0].names, panels=len(panels))
    for axes, panel in zip(canvas.axes, panels, strict=True):
        mean, lower, upper = np.array(panel.estimates).T
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.hlines(range(len(mean)), lower, upper, color=COLOURS[0], linewidth=2)
        axes.plot(mean, range(len(mean)), "o", color=COLOURS[0])
        axes.set(title=panel.title, xlabel=panel.unit)
        few_ticks(axes.xaxis, 4)
    return canvas.image("; ".join(f"{p.title}, {p.unit}" for p in panels), kind=kind)


@styled()
def deaths_by_age(cause: str, ages: Sequence[str], simulated: Floats, given: Floats) -> Image:
    canvas = Canvas(legend=["Simulated (expected)", "From the input rates"])
    (axes,), x = canvas.axes, np.arange(len(ages))
    bars = axes.bar(x, simulated, color=COLOURS[5])
    (marks,) = axes.plot(x, given, "D", color="black", markersize=4)
    axes.set(
        title=cause, xlabel="Age (years)", ylabel="Deaths per 100,000\npregnancies of all ages"
    )
    axes.set_xticks(x, ages, fontsize=6.5 if len(ages) > 9 else 7)
    few_ticks(axes.yaxis)
    return canvas.image(
        f"{cause}: deaths by age, simulated and from the input rates", [bars, marks]
    )


@styled()
def anemia(state: str, scenarios: Sequence[str], percent: Floats, limit: float) -> Image:
    """Plots the time spent with anemia. `percent` is [scenario, severity]."""
    canvas = Canvas(rows=scenarios, legend=["Mild", "Moderate", "Severe"], columns=3)
    (axes,), starts = canvas.axes, percent.cumsum(axis=1) - percent
    bars = [
        axes.barh(range(len(scenarios)), percent[:, level], left=starts[:, level], color=colour)
        for level, colour in enumerate(SEVERITY_COLOURS)
    ]
    axes.set(title=state, xlabel="Time with anemia (%)", xlim=(0, limit))
    few_ticks(axes.xaxis)
    return canvas.image(f"Anemia by severity and scenario: {state}", bars)


@styled()
def curves(
    title: str,
    labels: tuple[str, str],
    x: Floats,
    names: Sequence[str],
    lines: Sequence[Floats],
    mark: float,
) -> Image:
    canvas = Canvas(legend=names)
    (axes,) = canvas.axes
    axes.axvline(mark, color=GREY, linewidth=0.8)
    drawn = [axes.plot(x, y, **line_style(i))[0] for i, y in enumerate(lines)]
    axes.set(title=title, xlabel=labels[0], ylabel=labels[1])
    few_ticks(axes.xaxis)
    few_ticks(axes.yaxis)
    return canvas.image(f"{title}: {labels[1]} by {labels[0]}, for each scenario", drawn)
