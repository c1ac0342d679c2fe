"""The state-space model, in words and equations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import Choice, future_biology, unstated_times
from stockbook.exhibits.labels import span
from stockbook.exhibits.methods.phrases import disclosure, in_year, sexes, treatment
from stockbook.exhibits.text import listed, text
from stockbook.families.state_space.groups import Group, each_but_the_last_two, runs
from stockbook.families.state_space.keys import (
    AT_AGE,
    WITHOUT_PARAMETERS,
    Observer,
    StateFishery,
    StateSpaceKeys,
    StateSurvey,
)

_CURVES = {
    "ricker": ("Ricker's curve", r"\alpha S e^{-\beta S}"),
    "beverton-holt": ("Beverton and Holt's curve", r"\alpha S / (1 + \beta S)"),
    "hockey-stick": ("a hockey stick", r"R_{\max} \min(S / S^*, 1)"),
}
_MEASURES = {
    AT_AGE: "numbers at age",
    "numbers": "total numbers",
    "biomass": "total biomass",
    "spawning_biomass": "spawning biomass",
    "fishable_biomass": "mid-year biomass, weighted by each age's share of $F$",
    "catch": "the catch in weight",
    "fishing_mortality": "mean fishing mortality",
    "total_catch": "the catch in weight itself",
    "total_landings": "the landings in weight themselves",
}
_WALKS = {
    "autoregressive": r"are correlated by $\rho^k$ between groups that are $k$ apart",
    "equal": "have the same correlation between all the groups",
    "independent": "are independent",
}


def _written(model: StateSpaceKeys, ages: Sequence[int]) -> str:
    return " with ".join(runs(ages, model.ages.last if model.plus_group else None)).replace("-", "–")


def _ages(model: StateSpaceKeys, ages: Sequence[int]) -> str:
    return f"{'age' if len(ages) == 1 else 'ages'} {_written(model, ages)}"


def _sharing(model: StateSpaceKeys, what: str, groups: Sequence[Group], ages: Sequence[int]) -> str:
    """ "one catchability", or "a catchability for each of ages 1, 2 and 3–5"."""
    held = [group.among(ages) for group in groups]
    shared = ", in part shared with another fleet" if any(group.name for group in groups) else ""
    if len(held) == 1:
        at = "" if len(held[0]) == len(ages) else f" at {_ages(model, held[0])}"
        return f"one {what}{at}{shared.replace('in part ', '')}"
    return f"a {what} for each of ages {listed(_written(model, each) for each in held)}{shared}"


def _in_turn(parts: list[str]) -> str:
    """Parts that may be lists themselves."""
    return "; and ".join(["; ".join(parts[:-1]), parts[-1]]) if len(parts) > 2 else ", and ".join(parts)


def _recruitment(chapter: Chapter, model: StateSpaceKeys, name: str | None) -> str:
    form = model.recruitment.form
    if form == "random-walk":
        return "Log recruitment is a random walk."
    if form == "autoregressive":
        return "Log recruitment is expected to keep an estimated share of last year's departure from its mean."
    if form == "mean":
        eras = listed(map(str, model.recruitment.eras)) if model.recruitment.eras else ""
        return f"Log recruitment varies about a mean{f', which changes in {eras}' if eras else ''}."
    curve, equation = _CURVES[form]
    lag = model.ages.first
    when = {0: "of the same year", 1: "of the year before"}.get(lag, f"{lag} years before")
    sentence = f"Recruitment varies about {curve}, ${equation}$, of the spawning biomass $S$ {when}."
    if form == "hockey-stick":
        plateau, corner = (treatment(chapter, f"recruitment.{each}", name) for each in ("plateau", "breakpoint"))
        state = "fixed" if plateau != "estimated" else plateau
        sentence += f" Its plateau is {state}, and its breakpoint is {'fixed' if corner != 'estimated' else corner}."
    return sentence


def _numbers(chapter: Chapter, model: StateSpaceKeys, name: str | None) -> str:
    process = model.process
    oldest = " The plus group sums the survivors of two ages." if model.plus_group else ""
    if process.random == "recruits":
        parts = [f"Older fish die at exactly their total mortality, $Z = F + M$.{oldest}"]
    else:
        spread = _sharing(model, "standard deviation", model.process_groups, model.random_ages)
        parts = [
            "Older fish are the survivors of the year before, with a normal error in the log:\n\n"
            r"$$\ln N_{y,a} = \ln N_{y-1,a-1} - F_{y-1,a-1} - M_{y-1,a-1} + \eta_{y,a}$$ {#eq-state-survival}"
            f"\n\nThe errors have {spread}.{oldest}"
        ]
    if process.correlation:
        is_apart = process.recruits_apart and process.random == "all-ages"
        apart = ", with the recruits' apart from the older ages'" if is_apart else ""
        parts.append(f"The errors are autoregressive over {listed(f'{each}s' for each in process.correlation)}{apart}.")
    first = "are parameters" if model.fisheries else "have a flat prior"
    parts.append(f"The first year's numbers {first}.")
    if model.bias_correction:
        parts.append(f"The expected logs of {listed(model.bias_correction)} are lowered by half their variance.")
    return f"{_recruitment(chapter, model, name)} {' '.join(parts)}"


def _errors(model: StateSpaceKeys, observer: Observer, is_weighted: bool) -> list[str]:
    errors = observer.errors
    ages = observer.ages
    if observer.measure in WITHOUT_PARAMETERS:
        return ["the error that follows from those of the catch at age"]
    parts = [_sharing(model, "standard deviation", errors.sd, ages)]
    if errors.variance_power:
        parts.append("a variance that follows a power of the prediction")
    if errors.correlation == "autoregressive":
        count = len(errors.neighbours)
        parts.append(f"autoregressive errors between ages{f', with {count} correlations' if count > 1 else ''}")
    elif errors.correlation == "free":
        parts.append("a correlation for every pair of ages")
    if is_weighted:
        parts.append("given variances" if errors.weights == "variances" else "given weights, which divide the variance")
    return parts


def _observer(chapter: Chapter, model: StateSpaceKeys, observer: Observer, name: str | None) -> str:
    weighted = set(chapter.table("weights", name)["fleet"]) if chapter.has_table("weights", name) else set()
    parts = _errors(model, observer, bool(weighted & set(observer.series)))
    survey = observer.errors
    if not isinstance(survey, StateSurvey):
        scaled = sorted({year for each in model.catch.multipliers for year in each.years.values})
        years = listed(each.replace("-", "–") for each in runs(scaled)) if scaled else ""
        multiplied = f" In {years} the true catch is an estimated multiple of the one reported." if scaled else ""
        return f"- *The catch* at {_ages(model, observer.ages)} has {_in_turn(parts)}.{multiplied}"
    ages = observer.ages
    if survey.power:
        parts.insert(0, _sharing(model, "power", survey.power, ages))
    if observer.measure not in WITHOUT_PARAMETERS:
        parts.insert(0, _sharing(model, "catchability", survey.catchability or each_but_the_last_two(ages), ages))
    what = _MEASURES[observer.measure]
    if observer.is_by_age:
        what = f"numbers at {_ages(model, ages)}{'+' if survey.plus_group and ages[-1] < model.ages.last else ''}"
    when = f", {in_year(survey.time)}" if observer.measure in (AT_AGE, "numbers", "biomass") else ""
    return f"- *{text(survey.label or observer.name)}* measures {what}{when}. It has {_in_turn(parts)}."


def _random_fishing(chapter: Chapter, model: StateSpaceKeys, name: str | None) -> str:
    walks = model.fishing_groups
    unfished = [age for age in model.ages.values if age not in model.fished_ages]
    sentences = [f"Log $F$ is a random walk for each of ages {listed(_written(model, each) for each in walks)}."]
    changes = f"The yearly changes have {_sharing(model, 'standard deviation', model.fishing.sd, model.fished_ages)}"
    sentences.append(f"{changes}, and {_WALKS[model.fishing.correlation]}." if len(walks) > 1 else f"{changes}.")
    if unfished:
        sentences.append(f"There is no fishing at {_ages(model, unfished)}.")
    has_power = any(survey.power for survey in model.used_surveys.values())
    index = r"\left(N_{y,a}\, e^{-t Z_{y,a}}\right)^{b_a}" if has_power else r"N_{y,a}\, e^{-t Z_{y,a}}"
    power = " The power $b$ is 1 unless stated." if has_power else ""
    fleets = "\n".join(_observer(chapter, model, each, name) for each in model.observers)
    return rf"""**Fishing mortality.** {" ".join(sentences)}

**Observations** are lognormal about their predictions, which for the catch and for a survey by age are

$$C_{{y,a}} = \frac{{F_{{y,a}}}}{{Z_{{y,a}}}} \left(1 - e^{{-Z_{{y,a}}}}\right) N_{{y,a}}, \qquad I_{{y,a}} = q_a\, {index}$$ {{#eq-state-observations}}

Here $Z = F + M$, $t$ is the survey's time of year, and $q$ is its catchability.{power} Zeros are left out.

{fleets}"""  # noqa: E501


def _selective(model: StateSpaceKeys, name: str, fleet: StateFishery | StateSurvey, is_sampled: bool) -> str:
    curve = fleet.curve
    if lender := getattr(fleet, "selectivity_of", None):
        parts = [f"the selectivity of {text(model.fleet_labels()[lender])}"]
    else:
        form = "selectivity that is free by age" if curve.form == "free" else f"{curve.form} selectivity"
        parts = [f"{form}, which changes in {listed(map(str, curve.eras))}" if curve.eras else form]
    parts.append(f"{fleet.composition} age compositions" if is_sampled else "no age compositions")
    role = "is a fishery"
    if isinstance(fleet, StateSurvey):
        role = f"measures {model.measure_of(name)} {in_year(fleet.time)}"
    return f"- *{text(fleet.label or name)}* {role}. It has {', and '.join(parts)}."


def _fisheries(chapter: Chapter, model: StateSpaceKeys, name: str | None) -> str:
    sampled = set(chapter.table("ages", name)["fleet"]) if chapter.has_table("ages", name) else set()
    fleets = "\n".join(_selective(model, key, fleet, key in sampled) for key, fleet in model.fleets.items())
    logistic = ""
    if any(fleet.composition == "logistic-normal" for fleet in model.fleets.values()):
        logistic = (
            " In a logistic-normal composition, the log ratios of the ages seen to the oldest one seen are "
            "independent, with an estimated standard deviation over the square root of the sample size."
        )
    return f"""**Fishing mortality** at age is a parameter for each fishery and year, times the fishery's selectivity.

**Observations.** Each catch in weight follows from Baranov's equation, and each index is a catchability times the
selected fish then alive. Both are lognormal, with the errors given.{logistic}

{fleets}"""


def describe(chapter: Chapter, model: str | None) -> str:
    settings = chapter._settings_of(StateSpaceKeys, model)
    factor = chapter.model(model).parameters.loc["natural_mortality_factor"]
    rates = chapter.table("natural_mortality", model)["value"] * factor["value"]
    natural = f"is {rates.min():g}" if rates.nunique() == 1 else f"varies from {rates.min():.3g} to {rates.max():.3g}"
    if factor["value"] != 1:
        natural += f", after a multiplier that is {treatment(chapter, 'natural_mortality_factor', model)}"
    if settings.fisheries:
        kind = "The Woods Hole Assessment Model (WHAM) has the same form."
        states = "recruits" if settings.process.random == "recruits" else "numbers at age"
    else:
        kind = "The state-space assessment model SAM has the same form."
        states = "numbers and fishing mortalities at age"
    spawning = in_year(settings.spawning_time)
    if settings.before_spawning.fishing or settings.before_spawning.natural:
        spawning = "after the given shares of $F$ and of $M$"
    fleets = _fisheries if settings.fisheries else _random_fishing
    return f"""
The model follows {_ages(settings, settings.ages.values).replace(f"{settings.ages.first}+", f"{settings.ages}+")}
through {settings.years}. It is a state-space model: the {states} are random effects, whose
variation is estimated along with the other parameters. {kind} Natural mortality $M$ {natural}.

**Numbers.** {_numbers(chapter, settings, model)}

{fleets(chapter, settings, model)}

**Estimation.** The random effects are integrated out by Laplace's approximation, and the parameters maximise the
marginal likelihood. Standard errors include the uncertainty of both, and intervals are normal in the logs. The fishing
mortality reported for a year is {"the mean over" if len(settings.fishing_ages.values) > 1 else "that at"}
{_ages(settings, settings.fishing_ages.values)}. Spawning biomass is counted {spawning},
{sexes(settings.female_fraction)}.
{disclosure(chapter, model)}
"""


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter._settings_of(StateSpaceKeys)
    timed = (AT_AGE, "numbers", "biomass")
    surveys = {name: survey for name, survey in settings.used_surveys.items() if settings.measure_of(name) in timed}
    yield from unstated_times(surveys)
    is_default = "recruitment" not in settings.model_fields_set
    yield Choice("Recruitment in the fit", settings.recruitment.form.replace("-", " ").capitalize(), is_default)
    yield from future_biology(chapter, settings.recent)
    years = settings.selectivity_years
    made = f"From the mean F at age of {span(years[0], years[-1])}"
    yield Choice("Future selectivity", made, not (settings.recent.selectivity or settings.recent.years))
