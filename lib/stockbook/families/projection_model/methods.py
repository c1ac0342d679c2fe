"""The description of an assessment that is known by its projection-model file."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.methods.phrases import in_year
from stockbook.families.projection_model.settings import ProjectionModelSettings


def describe(chapter: Chapter, model: str | None = None) -> str:
    fit = chapter.model(model)
    recruits = chapter._settings_of(ProjectionModelSettings, model).recruits
    stock = fit.stock
    assert stock is not None
    sexes = "two sexes" if len(stock.numbers) == 2 else "the sexes combined"
    fisheries = "one fishery" if len(stock.fleets) == 1 else f"{len(stock.fleets)} fisheries"
    counted = "those of each sex" if recruits == "per-sex" else "those of both sexes, half of them female"
    return (
        f"The numbers at age on 1 January {stock.year} and the schedules of mortality, maturity, weight and "
        "selectivity are those that the last full assessment wrote for the standard projection model. Nothing was "
        f"refitted. The projection has {len(stock.ages)} ages, {sexes} and {fisheries}, with spawning "
        f"{in_year(stock.spawning_time)}. Future recruitment rests on the {len(fit.details['recruitment'])} "
        f"past recruitments of that assessment, which are taken as {counted}."
    )
