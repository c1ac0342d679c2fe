"""The statistical catch-at-age model, in words and equations."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import (
    FUTURE_SUBJECTS,
    Choice,
    future_mean,
    future_selectivity,
    unstated_times,
)
from stockbook.exhibits.labels import fleet_in_words
from stockbook.exhibits.methods.individuals import fitted_to_fish
from stockbook.exhibits.methods.likelihood import MULTINOMIAL, lognormal, priors
from stockbook.exhibits.methods.phrases import disclosure, in_year, treatment
from stockbook.exhibits.methods.selectivity import (
    equations_at_age,
    form_at_age,
    named_at_age,
    new_curves,
)
from stockbook.exhibits.numbers import rate
from stockbook.exhibits.passage import counted
from stockbook.exhibits.text import listed, text
from stockbook.families.catch_at_age.schedules import WeightAtAge
from stockbook.families.catch_at_age.selectivity import BETWEEN, AgeSelectivity
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.settings.parameters import Parameter
from stockbook.settings.shares import fished_years

_PENALTIES = {
    "random-walk": r"a random walk adds $\sum (\delta_y - \delta_{y-1})^2 / 2\sigma^2$",
    "independent": r"independent change adds $\sum \delta_y^2 / 2\sigma^2$",
}
_PROCESSES = {
    "random-walk": ("follows a random walk", "each follow a random walk"),
    "independent": ("varies independently from year to year", "each vary independently from year to year"),
}


def _change(processes: set[str]) -> str:
    """The penalties of the kinds of yearly change that the model has."""
    if not processes:
        return ""
    penalties = listed(words for process, words in _PENALTIES.items() if process in processes)
    return (
        "\nA parameter that changes has a yearly deviation $\\delta_y$ from its mean, on the log scale for a slope. "
        f"{penalties[0].upper()}{penalties[1:]} to the objective.\n"
    )


def _yearly_change(curve: AgeSelectivity) -> list[str]:
    """A sentence, without its full stop, for each way in which the curve's parameters change."""
    sentences = []
    for process, (one, many) in _PROCESSES.items():
        names = [
            f"{name.replace('fall_', 'falling ').replace('_', ' ')} ($\\sigma$ = {change.sd:g})"
            for name, change in curve.vary.items()
            if change.process == process
        ]
        if names:
            sentences.append(f"The {listed(names)} {one if len(names) == 1 else many}")
    return sentences


def _later_forms(curve: AgeSelectivity) -> str:
    """A clause on the eras after the first."""
    if not curve.form_in_era:
        return new_curves(curve)
    names = [
        "the mean of the curves before and after" if form == BETWEEN else named_at_age(form) for form in curve.forms
    ]
    later = (f"{name} from {year}" for year, name in zip(curve.eras, names[1:], strict=True))
    return f" at first, and then {listed(later)}"


class _Description:
    def __init__(self, chapter: Chapter, model: str | None) -> None:
        self.chapter = chapter
        self.model = model
        self.settings = chapter._settings_of(CatchAtAgeSettings, model)

    def how(self, parameter: str) -> str:
        return treatment(self.chapter, parameter, self.model)

    def name(self, fleet: str) -> str:
        return text(self.chapter.fleet_label(fleet, self.model))

    def mortality(self) -> str:
        if isinstance(self.settings.natural_mortality, Parameter):
            return self.how("natural_mortality")
        changes = self.chapter.table("mortality-at-age", self.model).groupby("age")["value"].nunique().max() > 1
        return "given by age and year" if changes else "given by age"

    def recruitment(self) -> str:
        recruitment = self.settings.recruitment
        initial = self.settings.initial
        ages = self.settings.ages
        yearly = f"Each year's recruitment at age {ages.first} is a parameter"
        if recruitment.form == "free":
            yearly += ", with no constraint."
        else:
            known = not isinstance(recruitment.log_sd, Parameter)
            size = f"of {recruitment.log_sd:.3g}" if known else f"that is {self.how('recruitment.log_sd')}"
            yearly += f", whose logarithm is penalised about a mean with a standard deviation {size}."
        if initial.form == "free":
            empty = f" up to age {initial.oldest}, and older ages start empty" if initial.oldest else ""
            return f"{yearly} The first year's numbers at age are free parameters{empty}."
        if initial.form == "deviations":
            is_shared = initial.log_sd == "recruitment"
            spread = "the same standard deviation" if is_shared else f"a log standard deviation of {initial.log_sd:.3g}"
            about = f"up to {initial.oldest} deviate" if initial.oldest else "deviate"
            about += f", with {spread}, from"
        else:
            about = "are"
        level = "a recruitment of its own" if initial.recruitment else "mean recruitment"
        return (
            f"{yearly} The first year's older ages {about} an equilibrium under {level} and a fishing "
            f"mortality that is {self.how('initial.fishing_mortality')}."
        )

    def curve(self, fleet: str) -> str:
        """What follows "is" in a sentence on the fleet's selectivity, with any further sentences."""
        curve = self.settings.fleets[fleet].curve
        ages = self.settings.ages_of(fleet)
        survey = self.settings.surveys.get(fleet)
        form = form_at_age(curve)
        if survey and (shared := survey.selectivity_of):
            form = f"the same as that of {fleet_in_words(self.chapter, shared, self.model, noun='fleet')}"
        if len(ages) == 1:
            form = f"confined to age {ages[0]}"
        elif len(ages) < len(self.settings.ages.values):
            form += f", over ages {ages[0]}–{ages[-1]}"
        if survey and survey.lag:
            form += f". It sees the fish {counted(survey.lag, 'year')} before they reach that age"
        sentences = [form + _later_forms(curve), *_yearly_change(curve)]
        if curve.cells:
            cells = listed(f"age {cell.age} in {cell.year}" for cell in curve.cells)
            sentences.append(f"Selectivity at {cells} stands apart from the curve")
        return f"{'. '.join(sentences)}."

    def selectivity(self) -> str:
        fleets = self.settings.fleets
        curves = [fleet.curve for fleet in fleets.values()]
        described = {fleet: self.curve(fleet) for fleet in fleets}
        if len(set(described.values())) == 1 and not any(curve.vary or curve.cells for curve in curves):
            each = "" if len(fleets) == 1 else "in each fleet "
            opening = f"**Selectivity** {each}is {next(iter(described.values()))}"
        else:
            lines = [f"- {self.name(fleet)}: {words}" for fleet, words in described.items()]
            opening = "\n".join(["**Selectivity** is as follows.\n", *lines])
        penalties = _change({change.process for curve in curves for change in curve.vary.values()})
        return f"{opening}\n{equations_at_age(curves)}{penalties}"

    def surveys(self) -> str:
        surveys = self.settings.used_surveys
        if not surveys:
            return "The model has no abundance index."
        measures = self.chapter.table("indices", self.model).groupby("fleet")["measure"].first().str.replace("_", " ")
        sentences = {}
        for name, survey in surveys.items():
            verb, later = ("predicts", f", {counted(survey.lag, 'year')} ahead") if survey.lag else ("measures", "")
            sentences[name] = (
                f"{verb} {measures[name]} {in_year(survey.time)}{later}. "
                f"Its catchability is {self.how(f'{name}.catchability')}."
            )
        if len(set(sentences.values())) == 1:
            each = f"{'The' if len(surveys) == 1 else 'Each'} survey {next(iter(sentences.values()))}"
        else:
            each = "\n" + "".join(f"\n- {self.name(name)}: {words}" for name, words in sentences.items())
        counts = (measures[list(surveys)] == "numbers").any()
        weight = "For an index in numbers, $w$ is 1. " if counts else ""
        return rf"""A survey at time $t$ of the year, with catchability $q$, expects the index

$$I_y = q \sum_a s_{{y,a}}\, w_{{y,a}}\, N_{{y,a}}\, e^{{-t Z_{{y,a}}}}$$ {{#eq-index}}

{weight}{each}"""

    def fishing_penalty(self) -> str:
        fisheries = self.settings.fisheries
        sizes = [
            f"{each.fishing_log_sd:.3g}" + (f" for {self.name(name)}" if len(fisheries) > 1 else "")
            for name, each in fisheries.items()
            if each.fishing_log_sd
        ]
        return f" Log $F$ is penalised about its mean, with a standard deviation of {listed(sizes)}." if sizes else ""

    def factors(self) -> str:
        sentences = []
        for schedule, path in self.settings.schedules.values():
            if isinstance(schedule, WeightAtAge) and schedule.factor != 1:
                weights = "weights" if len(path) == 1 else f"weights of {self.name(str(path[1]))}"
                when = " at spawning" if path == ("spawning_weight",) else ""
                sentences.append(f"The {weights} at age{when} are multiplied by {schedule.factor:g}.")
        return " ".join(sentences)

    def curves_from_fish(self) -> str:
        growth = self.settings.growth
        stratified = bool(growth and growth.data and growth.data.population)
        return fitted_to_fish(self.chapter, self.model, stratified=stratified)

    def compositions(self) -> str:
        settings = self.settings
        data = self.settings.data
        changes = sorted(settings.length_key_from)
        sentences = [
            (settings.ageing_error and data.ages, "Predicted ages pass through an ageing-error matrix."),
            (data.lengths, "Lengths are predicted from ages through an age-length matrix."),
            (changes and data.lengths, f"A new matrix applies from {listed(changes)}."),
            (
                self.chapter.has_table("pooling", self.model),
                "In some samples the youngest or oldest ages are pooled, in observation and prediction alike.",
            ),
            (data.ages and data.ages.younger == "drop", f"Fish younger than {settings.ages.first} are left out."),
        ]
        return " ".join(sentence for applies, sentence in sentences if applies)

    def priors(self) -> str:
        curves = {
            prefix: stated.parameters
            for name, fleet in self.settings.fleets.items()
            for prefix, stated in zip(fleet.curve.curves(name), fleet.curve.era_curves, strict=True)
            if stated and (prefix.endswith("selectivity") or stated is not fleet.selectivity)
        }
        stated = {f"{curve}.{name}": each for curve, named in curves.items() for name, each in named.items()}
        stated |= {f"{name}.catchability": each.catchability for name, each in self.settings.used_surveys.items()}
        stated |= {
            "mean_recruitment": self.settings.recruitment.mean,
            "initial.fishing_mortality": self.settings.initial.fishing_mortality,
            "initial.recruitment": self.settings.initial.recruitment or Parameter(),
        }
        if isinstance(self.settings.natural_mortality, Parameter):
            stated["natural_mortality"] = self.settings.natural_mortality
        if isinstance(self.settings.recruitment.log_sd, Parameter):
            stated["recruitment.log_sd"] = self.settings.recruitment.log_sd
        return priors(self.chapter, stated, self.model)


def describe(chapter: Chapter, model: str | None) -> str:
    parts = _Description(chapter, model)
    settings = parts.settings
    plus = "The last age is a plus group, and also keeps its own survivors. " if settings.plus_group else ""
    sampled = bool(settings.data.ages or settings.data.lengths)
    several = len(settings.fisheries) > 1
    whose = "Each fishery's" if several else "The fishery's"
    fishing = (
        f"{whose} $F$ in each year is a parameter, and its catch is observed with lognormal error."
        if settings.estimates_fishing
        else f"{whose} $F$ is not a parameter. It is solved so that this equation returns the recorded catch."
    )
    at = "full selection" if settings.fishing_at == "full-selection" else "the most selected age"
    reported = f"the sum of the fisheries' rates, each at {at}" if several else f"the rate at {at}"
    fishery = "each fishery $g$" if several else "the fishery"
    g, over_fisheries = ("g,", r"\sum_g ") if several else ("", "")
    multinomial = f" + {MULTINOMIAL}" if sampled else ""
    shares = " A composition of size $n$ has observed proportions $o$ and predicted proportions $p$." if sampled else ""
    return rf"""
The model follows ages {settings.ages.first} to {settings.ages.last}{"+" if settings.plus_group else ""} through
{settings.years} in yearly steps. Numbers $N$ at age $a$ on 1 January of year $y$ decline under natural
mortality $M$ and the fishing mortality $F$ of {fishery}, which acts through its selectivity $s$:

$$N_{{y+1,a+1}} = N_{{y,a}}\, e^{{-Z_{{y,a}}}}, \qquad Z_{{y,a}} = M + {over_fisheries}F_{{{g}y}}\, s_{{{g}y,a}}$$ {{#eq-survival}}

{plus}Natural mortality is {parts.mortality()}. {parts.recruitment()} There is no stock-recruit curve.

**Catch** in weight follows the Baranov equation, with $w$ the weight of a fish:

$$C_{{{g}y}} = \sum_a w_{{{g}y,a}}\, N_{{y,a}}\, \frac{{F_{{{g}y}}\, s_{{{g}y,a}}}}{{Z_{{y,a}}}} \left(1 - e^{{-Z_{{y,a}}}}\right)$$ {{#eq-catch}}

{fishing}{parts.fishing_penalty()} The fishing mortality reported is {reported}.

{parts.selectivity()}

**Biomass.** Age {settings.summary_age or settings.ages.first}+ biomass is counted on 1 January. Spawning biomass is
the product of numbers, weight, maturity and the female fraction, summed over ages, and spawning falls
{in_year(settings.spawning_time)}. {parts.factors()} {parts.curves_from_fish()}

**Abundance.** {parts.surveys()}

**Likelihood.** The objective is the negative log-likelihood, measured from a perfect fit, plus any
penalties and priors:

$${lognormal("X", "totals")}{multinomial}$$ {{#eq-objective}}

Here $X$ is an index{" or a catch" if settings.estimates_fishing else ""}, and $\sigma$ the standard deviation of its
logarithm.{shares} {parts.compositions()} The objective is minimised in phases, with exact gradients from
automatic differentiation. Standard errors come from its Hessian by the delta method. {disclosure(chapter, model)}

{parts.priors()}
"""  # noqa: E501


def _earlier_fishing(chapter: Chapter, settings: CatchAtAgeSettings) -> Iterator[Choice]:
    parameters = chapter.model().parameters
    if "initial.fishing_mortality" not in parameters.index:
        return
    before = parameters.loc["initial.fishing_mortality"]
    how = "fixed" if before["status"].startswith("fixed") else "estimated"
    made = f"An equilibrium F of {rate(before['value'])}, {how}" if before["value"] else f"None, {how}"
    is_default = how == "estimated" and "fishing_mortality" not in settings.initial.model_fields_set
    yield Choice(f"Fishing before {settings.years.first}", made, is_default)


def _future_biology(chapter: Chapter, settings: CatchAtAgeSettings) -> Iterator[Choice]:
    recent = settings.recent
    for name, path in settings.schedule_paths().items():
        key = str(path[0])
        table = chapter.table(name)
        if key == "fisheries":
            fishery = str(path[1])
            years = recent.catch_weight.get(fishery) or recent.years
            yield from future_mean(f"Future weight, {chapter.fleet_label(fishery)}", table, years)
        elif key == "weight":
            source = chapter.fleet_label(recent.weight_from) if recent.weight_from else None
            yield from future_mean(FUTURE_SUBJECTS[key], table, recent.weight or recent.years, source)
        elif key in FUTURE_SUBJECTS:
            yield from future_mean(FUTURE_SUBJECTS[key], table, recent.years)


def _projected_weights(chapter: Chapter, settings: CatchAtAgeSettings) -> Iterator[Choice]:
    """Policies may be projected with other weights than those of their reference points."""
    if chapter.settings.policies is None or (weights := chapter.settings.policies.weights) is None:
        return
    otherwise = weights.years or "the last year"
    source = f", in {chapter.fleet_label(weights.weight_from)}" if weights.weight_from else ""
    made = [f"The stock's of {weights.weight or otherwise}{source}"]
    for fleet in settings.fisheries:
        made.append(f"{chapter.fleet_label(fleet)}, {weights.catch_weight.get(fleet) or otherwise}")
    yield Choice("Weights in the policies' projections, in place of those above", "; ".join(made), False)


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter._settings_of(CatchAtAgeSettings)
    yield from _earlier_fishing(chapter, settings)
    if "spawning_time" not in settings.model_fields_set:
        yield Choice("Time of spawning", "1 January", True)
    yield from unstated_times(settings.used_surveys)
    yield from _future_biology(chapter, settings)
    yield from _projected_weights(chapter, settings)
    named = settings.recent.selectivity or settings.recent.years
    yield from future_selectivity(chapter.model(), fished_years(chapter._inputs(), named), is_default=named is None)
