"""The parts of the standard outline that give a model's results. Each shows whatever the model has."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.analyses.bridging.paragraphs import bridging
from stockbook.analyses.diagnostics import tables as fit_tables
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Exhibit
from stockbook.exhibits.figures import biology as productivity
from stockbook.exhibits.figures import estimates as figures
from stockbook.exhibits.figures import selectivity
from stockbook.exhibits.labels import in_words, quantity_label, span, spawners
from stockbook.exhibits.numbers import change, compared, number, percent, rate, significant, tonnes
from stockbook.exhibits.observed import previous_series
from stockbook.exhibits.paragraphs.outline_fits import fits_to_data
from stockbook.exhibits.passage import Parts, Passage, cite, cite_all, subsections
from stockbook.exhibits.tables import estimates as tables
from stockbook.exhibits.text import listed, text
from stockbook.families.state_space import paragraphs as state_space
from stockbook.results.assessment import Assessment

_BIOMASS = ("spawning_biomass", "summary_biomass")
_OUT_OF_SCALE = 5
_FEW_PARAMETERS = 20
_MOST_PARAMETERS = 60
_MOST_NUMBERS = 1800
"""Cells of the table of numbers at age, which then takes about four pages."""
_FEWEST_YEARS = 20


def _dated(fit: Assessment, *quantities: str) -> list[str]:
    return [name for name in quantities if fit.has(name) and len(fit.series(name).loc[: fit.last_year]) > 1]


def _amount(value: float, unit: str) -> str:
    if unit == "fish" and value >= 1e6:
        return f"{significant(value / 1e6)} million fish"
    return tonnes(value, 3) if unit == "t" else f"{significant(value)} {text(unit)}".strip()


def stock_size(chapter: Chapter) -> str:
    """The latest biomass, its change over the year, and how the last assessment's estimate has been revised."""
    fit = chapter.model()
    if not (names := _dated(fit, *_BIOMASS)):
        return ""
    series = fit.series(names[0]).loc[: fit.last_year]
    unit = fit.unit(names[0])
    values = series["value"]
    lower, upper = series[["lower", "upper"]].iloc[-1]
    interval = f" (95% interval {significant(lower)} to {_amount(upper, unit)})" if np.isfinite(lower) else ""
    label = spawners(chapter) if names[0] == "spawning_biomass" else text(quantity_label(chapter, names[0]))
    parts = [
        f"{label} in {values.index[-1]} is estimated at "
        f"{_amount(values.iloc[-1], unit)}{interval}, "
        f"{change(values.iloc[-1], values.iloc[-2])} from {values.index[-2]}."
    ]
    before = chapter.previous(names[0])
    if shared := [year for year in values.index if year < chapter.year and before.get(year, 0) > 0]:
        year = shared[-1]
        parts.append(f"The estimate for {year} is {change(values[year], before[year])} from the last assessment's.")
    return " ".join(parts)


def _out_of_scale(chapter: Chapter, model: str, quantity: str) -> str:
    """Why a model that is only for comparison is left out of the figure of biomass; empty if it is shown."""
    fit = chapter.model(model)
    if not (chapter.settings.is_only_compared(model) and fit.has(quantity)):
        return ""
    opening = f"The biomass of {in_words(chapter, model)} is not drawn"
    if not fit.converged:
        return f"{opening}, since that model did not converge."
    ratio = fit.series(quantity)["value"].max() / chapter.model().series(quantity)["value"].max()
    return (
        f"{opening}, since it reaches {significant(ratio, 2)} times that of the recommended model."
        if ratio > _OUT_OF_SCALE
        else ""
    )


def _alternatives(chapter: Chapter) -> Parts:
    names = list(dict.fromkeys([chapter.settings.main, *chapter.models]))
    exhibits: list[Exhibit] = [tables.model_list(chapter, names)] if len(names) > 1 else []
    if exhibits:
        yield f"{cite(exhibits[0])} lists the {len(names)} models, of which {in_words(chapter)} is recommended."
    family = chapter.model().family
    alike = [
        name for name in names if chapter.model(name).family == family or not chapter.settings.is_only_compared(name)
    ]
    if fitted := [name for name in alike if len(chapter.model(name).likelihood)]:
        exhibits.append(fit_tables.fit_by_model(chapter, fitted))
        yield f"{cite(exhibits[-1])} gives the parts of the objective and other measures of fit."
    if len(names) > 1 and (shown := _dated(chapter.model(), *_BIOMASS)):
        reasons = {name: _out_of_scale(chapter, name, shown[0]) for name in names}
        drawn = [name for name in names if not reasons[name]]
        if len(drawn) > 1:
            exhibits.append(figures.series_by_model(chapter, drawn, quantities=shown))
            yield f"{cite(exhibits[-1])} compares the models' estimates of biomass."
        yield from reasons.values()
    yield from exhibits


def _fits(chapter: Chapter) -> Parts:
    yield from fits_to_data(chapter)
    yield from state_space.fitted_catch(chapter)


def model_fits(chapter: Chapter) -> Passage:
    """Subsections on the bridging analysis, the models, and the fits to the data."""
    parts = {"Model evaluation": _alternatives, "Fits to the data": _fits}
    return bridging(chapter) + subsections({title: part(chapter) for title, part in parts.items()})


def _is_assumption(parameters: pd.DataFrame) -> pd.Series:
    """Of a model with many switches, the values that a reviewer asks for even if they are fixed, such as steepness."""
    if not {"label", "fleet"} <= set(parameters):
        return pd.Series(False, parameters.index)
    is_named = parameters["label"] != parameters.index
    is_scale = parameters["label"].str.contains("catchability")
    is_of_stock = (parameters["fleet"] == "") & ~parameters["label"].str.contains("tags")
    return is_named & ((is_of_stock & (parameters["value"] != 0)) | is_scale)


def _parameters(chapter: Chapter) -> Parts:
    fit = chapter.model()
    exhibits = list[Exhibit]()
    single = fit.parameters
    if len(single) > _FEW_PARAMETERS:
        single = single[~single.index.astype(str).str.endswith("]")]
        single = single[~single["label"].str.contains("deviation in", na=False)] if "label" in single else single
    if len(single) > (_FEW_PARAMETERS if "fleet" in single else _MOST_PARAMETERS):
        single = single[~single["status"].str.startswith("fixed") | _is_assumption(single)]
    if len(single):
        exhibits.append(tables.parameters(chapter, [name.replace("*", "?") for name in single.index]))
        yield f"{cite(exhibits[-1])} gives the main parameters."
    if len(fit.fleet_curves):
        curves = selectivity.fleet_curves(chapter)
        exhibits += [figure for each in curves.values() for figure in each]
        yield f"The fleets' curves give {listed(f'{words} ({cite_all(each)})' for words, each in curves.items())}."
    elif len(fit.selectivity):
        exhibits.append(selectivity.selectivity(chapter))
        yield f"{cite(exhibits[-1])} shows selectivity."
    yield from exhibits


def _series_table(chapter: Chapter) -> Exhibit:
    if not _dated(chapter.model(), "spr"):
        return tables.time_series(chapter)
    return tables.time_series(chapter, [*tables.MAIN_SERIES, "depletion", "spr"])


def _biomass(chapter: Chapter) -> Parts:
    fit = chapter.model()
    if not (names := _dated(fit, *_BIOMASS)):
        return
    values = fit.series(names[0])["value"].loc[: fit.last_year]
    exhibits = [figures.time_series(chapter, names), _series_table(chapter)]
    highest, lowest = (_amount(each, fit.unit(names[0])) for each in (values.max(), values.min()))
    yield stock_size(chapter)
    yield (
        f"Over {span(values.index[0], values.index[-1])} the highest estimate is {highest}, in {values.idxmax()}, and "
        f"the lowest is {lowest}, in {values.idxmin()} ({listed(map(cite, exhibits))})."
    )
    if _dated(fit, "depletion"):
        exhibits.append(productivity.depletion(chapter))
        last = fit.series("depletion").loc[: fit.last_year].iloc[-1]
        interval = f" (95% interval {' to '.join(percent(last[['lower', 'upper']]))})" if last.notna().all() else ""
        yield (
            f"In {last.name} it is {percent(last['value'])} of the model's unfished level{interval}, as "
            f"{cite(exhibits[-1])} shows."
        )
    if known := [name for name in _dated(fit, *_BIOMASS, "recruitment") if len(previous_series(chapter, name))]:
        exhibits.append(tables.beside_previous(chapter, known))
        yield f"{cite(exhibits[-1])} sets the series beside the last assessment's."
    yield from exhibits


def _recruitment(chapter: Chapter) -> Parts:
    fit = chapter.model()
    if _dated(fit, "recruitment"):
        values = fit.series("recruitment")["value"].loc[: fit.last_year]
        figure = figures.recruitment(chapter)
        recent = values.iloc[-5:]
        yield (
            f"Recruitment averages {_amount(values.mean(), fit.unit('recruitment'))} a year ({cite(figure)}). The "
            f"largest, in {values.idxmax()}, was {number(values.max() / values.mean(), 1)} times the average, and the "
            f"mean of {span(recent.index[0], recent.index[-1])} is {compared(recent.mean(), values.mean())} it."
        )
        yield from _about_the_curve(chapter, figure)


def _about_the_curve(chapter: Chapter, recruits: Exhibit) -> Parts:
    fit = chapter.model()
    exhibits = [recruits]
    if len(fit.recruitment_curve):
        exhibits.append(productivity.recruitment_curve(chapter))
        yield f"{cite(exhibits[-1])} sets the year classes beside the stock-recruit curve."
    if _dated(fit, "recruitment_deviation"):
        exhibits.append(productivity.recruitment_deviations(chapter))
        years = fit.series("recruitment_deviation").index
        yield f"Deviations are estimated for {span(years[0], years[-1])} ({cite(exhibits[-1])})."
        if fit.has("recruitment_sd"):
            yield f"The model gives them a standard deviation of {number(fit.value('recruitment_sd'), 2)}."
        if years[-1] < fit.last_year:
            yield f"The recruits of {span(years[-1] + 1, fit.last_year)} are not estimates, but follow the curve."
    yield from exhibits


def _spr(chapter: Chapter, figure: Exhibit) -> str:
    fit = chapter.model()
    values = fit.series("spr")["value"].loc[: fit.last_year]
    target = (
        f", against the run's reference level of {percent(fit.value('spr_target'))}" if fit.has("spr_target") else ""
    )
    return (
        "The spawning potential ratio is the share of its lifetime spawning that a recruit would keep under a year's "
        f"fishing. It was lowest in {values.idxmin()}, at {percent(values.min())}, and is {percent(values.iloc[-1])} "
        f"in {values.index[-1]}{target} ({cite(figure)})."
    )


def _fishing(chapter: Chapter) -> Parts:
    fit = chapter.model()
    if names := _dated(fit, "fishing_mortality", "exploitation"):
        values = fit.series(names[0])["value"].loc[: fit.last_year]
        figure = figures.time_series(chapter, names).changed(name="fishing")
        yield (
            f"{text(quantity_label(chapter, names[0]))} was highest in {values.idxmax()}, at {rate(values.max())}, and "
            f"is {rate(values.iloc[-1])} in {values.index[-1]} ({cite(figure)})."
        )
        intensity = [productivity.fishing_intensity(chapter)] if _dated(fit, "spr") else []
        yield from (_spr(chapter, each) for each in intensity)
        yield from (figure, *intensity)
    yield from state_space.fishing_at_age(chapter)


def _numbers(chapter: Chapter) -> Parts:
    numbers = chapter.model().numbers_at_age
    if len(numbers):
        years = max(_MOST_NUMBERS // len(numbers.columns), _FEWEST_YEARS)
        table = tables.latest_numbers(chapter, years, None)
        which = f" in the last {years} years" if years < len(numbers) else ""
        yield from (f"{cite(table)} gives the estimated numbers at age{which}.", table)


def estimates(chapter: Chapter) -> Passage:
    """Subsections on parameters, biomass, recruitment, fishing mortality and numbers at age."""
    parts = {
        "Parameters": _parameters,
        "Biomass": _biomass,
        "Recruitment": _recruitment,
        "Fishing mortality": _fishing,
        "Numbers at age": _numbers,
    }
    return subsections({title: part(chapter) for title, part in parts.items()})
