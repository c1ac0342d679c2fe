"""Figures of a model that is observed through lengths."""

from __future__ import annotations

import numpy as np

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.families.age_length.settings import AgeLengthSettings
from stockbook.reading.sources import MASS


def life_history(chapter: Chapter, model: str | None = None) -> Figure:
    """Growth, its spread, weight and maturity, with the data behind those fitted outside the model."""
    fit = chapter.model(model)
    settings = chapter._settings_of(AgeLengthSettings, model)
    value = fit.parameters["value"]
    january = fit.details["length_at_age"].query("time == 0").set_index("age")["value"]
    ends = value[["growth.length_young", "growth.length_old"]].to_numpy()
    spread = np.polyval(np.polyfit(ends, value[["growth.spread.young", "growth.spread.old"]], 1), january)
    bins = fit.details["length_schedules"]
    edges = np.array(settings.length_bins)
    length = (edges + np.append(edges[1:], edges[-1])) / 2
    weight = bins["weight"] / MASS[settings.weight.unit]
    mature = bins["maturity"]
    figure, panels = style.canvas(4, 2)
    # The table of observations, its two columns, the model's curve, and the axes' labels.
    plots = [
        ("growth.spread", "age", "length", (january.index, january), ("Age", "Length on 1 January (cm)")),
        ("growth.spread", "age", "sd", (january.index, spread), ("Age", "SD of length (cm)")),
        ("weight", "length", "weight", (length, weight), ("Length (cm)", f"Weight ({settings.weight.unit})")),
        ("maturity", "length", "mature", (length, mature), ("Length (cm)", "Proportion mature")),
    ]
    for axes, (table, x, y, curve, labels) in zip(panels, plots, strict=True):
        axes.plot(*curve, label="In the model")
        if chapter.has_table(table, model):
            data = chapter.table(table, model)
            axes.plot(data[x], data[y], "o", color="black", markersize=3, label="Observed")
        axes.set(xlabel=labels[0], ylabel=labels[1], ylim=(0, None))
    style.legend(figure)
    caption = "Length at age and its spread, weight at length, and maturity at length. The last age is a plus group."
    return Figure("life-history", caption, figure)
