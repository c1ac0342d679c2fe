"""The random-effects smoother of survey biomass, in words and equations."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import significant
from stockbook.families.survey_smoother.settings import SmoothedSurvey, SurveySmootherSettings

_WALK = r"""
$$\ln B_{t+1} = \ln B_t + \eta_t, \quad \eta_t \sim N(0, \sigma^2); \qquad
\ln \hat B_t = \ln B_t + \varepsilon_t, \quad \varepsilon_t \sim N\left(0, \ln(1 + \mathrm{CV}_t^2)\right)$$
"""
_SHARING = {
    "stratum": "Each stratum has its own process SD.",
    "region": "The strata of a region share a process SD.",
    "shared": "All strata share one process SD.",
}


def _extra(survey: SmoothedSurvey, whose: str) -> str:
    size = "An estimated extra CV" if survey.extra_cv == "estimate" else f"An extra CV of {survey.extra_cv}"
    return f"{size} is added to {whose} sampling CV, as squares." if survey.extra_cv else ""


def describe(chapter: Chapter, model: str | None = None) -> str:
    settings = chapter._settings_of(SurveySmootherSettings, model)
    fit = chapter.model(model)
    survey = chapter.table("indices", model)
    strata = survey["fleet"].nunique()
    zeros = int(survey["zero"].sum())
    where = f" in each of {strata} strata" if strata > 1 else ""
    parts = [
        "The process SD, $\\sigma$, is estimated by maximum likelihood with the biomasses integrated out as random "
        "effects. Years without a survey are bridged by the walk, and after the last survey the estimate stays level "
        "while its interval widens.",
        _SHARING[settings.process_error] if strata > 1 else "",
        _extra(settings.biomass, "the survey's"),
    ]
    if "process_sd" in fit.parameters.index:
        parts.append(f"The estimate of $\\sigma$ is {significant(fit.parameters.loc['process_sd', 'value'])}.")
    if index := settings.index:
        scale = "one estimated catchability" if index.catchability == "shared" else "an estimated catchability for each"
        weight = f", and its likelihood has a weight of {index.weight:g}" if index.weight != 1 else ""
        parts += [f"A second index is proportional to the biomass of each region, with {scale}{weight}."]
        parts += [_extra(index, "its")]
    if zeros:
        used = settings.zeros
        fate = f"replaced by {used.value:g} with a CV of {used.cv:g}" if used else "treated as missing"
        parts.append(f"Estimates of zero, of which there {'is one' if zeros == 1 else f'are {zeros}'}, are {fate}.")
    opening = f"True biomass $B${where} follows a random walk on the log scale, and the survey's estimate $\\hat B$"
    return f"{opening} measures it with lognormal error:\n{_WALK}\n{' '.join(filter(None, parts))}"
