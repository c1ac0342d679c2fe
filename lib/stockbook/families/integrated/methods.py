"""The integrated model, in words and equations."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import Choice
from stockbook.exhibits.labels import parameter_label
from stockbook.exhibits.methods.likelihood import MULTINOMIAL, lognormal
from stockbook.exhibits.methods.phrases import disclosure, in_year, treatment
from stockbook.exhibits.text import listed, text
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.fleets import IntegratedFleet
from stockbook.families.integrated.settings.parameters import name_of, scalars, stated_parameters
from stockbook.families.integrated.settings.selectivity import SelectivityCurve
from stockbook.families.integrated.settings.varying import Varying

_GROWTH = {
    "von-bertalanffy": "a von Bertalanffy curve",
    "richards": "a Richards curve",
    "cessation": "a curve of growth cessation",
}
_FORMS = {"double-normal": "a double normal", "random-walk": "a random walk", "spline": "a cubic spline"}
_MEASURES = {
    "fishing-mortality": "fishing mortality",
    "spawning-output": "spawning output",
    "recruitment-deviation": "the recruitment deviation",
    "relative-recruitment": "recruitment relative to the curve",
    "spawners-and-deviation": "spawning output times relative recruitment",
}
_ERRORS = {"student-t": "Student's t", "lognormal-mean": "lognormal", "truncated-normal": "truncated normal"}
_DEVIATIONS = {"random-walk": "a random walk", "mean-reverting": "autocorrelated deviations"}
_FURTHER_DATA = {
    "discards": "discards",
    "mean_sizes": "mean body sizes",
    "size_at_age": "mean sizes at age",
}


def _sentences(*cases: tuple[object, str]) -> str:
    """Those that apply."""
    return " ".join(sentence for applies, sentence in cases if applies)


def _list(opening: str, lines: list[str]) -> str:
    return "\n".join([f"{opening}\n", *(f"- {line}" for line in lines)]) if lines else ""


def _changes(stated: Varying) -> str:
    parts = []
    if stated.blocks:
        parts.append(f"other values in {listed(str(block.years) for block in stated.blocks)}")
    if stated.link:
        parts.append(f"a link to the environmental series “{text(stated.link.series)}”")
    if stated.deviations:
        how = _DEVIATIONS.get(stated.deviations.form, "yearly deviations")
        years = stated.deviations.years
        parts.append(f"{how} in {years}" if years.last else f"{how} from {years.first}")
    return "; ".join(parts)


class _Description:
    def __init__(self, chapter: Chapter, model: str | None) -> None:
        self.chapter = chapter
        self.model = model
        self.settings = chapter._settings_of(IntegratedSettings, model)

    def how(self, parameter: str) -> str:
        return treatment(self.chapter, parameter, self.model)

    def how_all(self, prefix: str) -> str:
        status = self.chapter.model(self.model).parameters["status"]
        is_fixed = status[status.index.str.startswith(prefix)].str.startswith("fixed")
        return "fixed" if is_fixed.all() else "partly estimated" if is_fixed.any() else "estimated"

    def name(self, fleet: str) -> str:
        return text(self.chapter.fleet_label(fleet, self.model))

    def label(self, parameter: str) -> str:
        return text(parameter_label(self.chapter, parameter, self.model))

    def mortality(self) -> str:
        settings = self.settings
        males = settings.males
        if settings.relative_mortality:
            return "given by age"
        if males.natural_mortality is None:
            return self.how("natural_mortality")
        ratio = ", as a log ratio," if males.log_ratios else ""
        return (
            f"{self.how('natural_mortality')} for females, and{ratio} {self.how('males.natural_mortality')} for males"
        )

    def biology(self) -> str:
        settings = self.settings
        growth = settings.growth
        parts = []
        if growth:
            spread = "a CV" if growth.spread == "cv" else "an SD"
            each = " for each sex" if settings.sexes == 2 else ""
            parts.append(
                f"Mean length at age follows {_GROWTH[growth.form]}{each}, which is {self.how_all('growth.')}. Lengths "
                f"are normal about it, with {spread} that is linear in {growth.spread_by}, and fall "
                f"into {len(settings.length_bins)} bins from {settings.length_bins[0]:g} cm."
            )
        if settings.data.weight_at_age:
            parts.append("Weight and fecundity at age are given for each year.")
        elif maturity := settings.maturity:
            form = "given by" if maturity.values else "logistic in"
            parts.append(f"Weight is a power of length, and maturity is {form} {maturity.by}.")
        else:
            parts.append("Weight is a power of length, and fecundity is given by age.")
        counted = "both sexes" if settings.sexes == 1 and settings.female_fraction.fixed == 1 else "females"
        unit = "biomass" if settings.spawning_unit == "t" else "output"
        return f"{' '.join(parts)} Spawning {unit} $S$ counts {counted} on 1 January."

    def deviations(self) -> str:
        recruitment = self.settings.recruitment
        stated = recruitment.deviations
        if stated is None:
            return "There are no deviations $r$."
        years = list(recruitment.deviation_phases(self.settings.years.last))
        adjustment = recruitment.bias_adjustment
        ramp = "rises from {:.0f} to {:.0f}, and falls from {:.0f} to {:.0f}".format(*adjustment.ramp or [0] * 4)
        return _sentences(
            (True, f"The deviations $r$ run from {years[0]} to {years[-1]}, and are penalised as normal."),
            (True, rf"Their standard deviation $\sigma_R$ is {self.how('recruitment.log_sd')}."),
            (recruitment.autocorrelation, "They are autocorrelated."),
            (stated.sum_to_zero, f"Those of {stated.years} sum to zero."),
            (adjustment.ramp, f"The bias adjustment $b$ reaches {adjustment.most:.3g}. It {ramp}."),
            (not adjustment.ramp, f"The bias adjustment $b$ is {adjustment.most:.3g}."),
        )

    def start(self) -> str:
        settings = self.settings
        fished = [self.name(name) for name, fishery in settings.fisheries.items() if fishery.initial]
        state = f"in equilibrium with the fishing of {listed(fished)}" if fished else "unfished"
        return f"Before {settings.years.first} the stock is {state}."

    def fishing(self) -> str:
        settings = self.settings
        estimated = [self.name(name) for name, fishery in settings.fisheries.items() if fishery.estimated_fishing]
        if settings.fishing.method == "pope":
            return "Each catch is removed at midyear, by Pope's approximation, and $F$ is the rate that does the same."
        solved = f"solved from its landings by the Baranov equation, in {settings.fishing.passes} passes."
        return _sentences(
            (not estimated, f"Each fishery's $F$ is {solved}"),
            (estimated, f"Each year's $F$ is a parameter for {listed(estimated)}, with lognormal error in the catch."),
            (0 < len(estimated) < len(settings.fisheries), f"Any other fishery's is {solved}"),
            (len(settings.fisheries) > 1, "The fishing mortality reported is the sum over the fisheries."),
        )

    def curve(self, curve: SelectivityCurve, by: str) -> str:
        if curve.fleet:
            form = f"by {by} as in {self.name(curve.fleet)}"
        else:
            form = "" if curve.form == "flat" else f"{_FORMS.get(curve.form, curve.form)} in {by}"
        if curve.limits:
            low, high = curve.limits
            bins = f"{low:g}–{high:g}" if high > low else f"{low:g}"
            limits = f"{bins} cm" if by == "length" else f"age{'s' * (high > low)} {bins}"
            form = f"{form and f'{form}, '}confined to {limits}"
        return form + (", differing by sex" if curve.offsets or curve.sex_ratio else "")

    def fleet(self, name: str, fleet: IntegratedFleet) -> str:
        curves = [self.curve(fleet.length_selectivity, "length"), self.curve(fleet.age_selectivity, "age")]
        index = fleet.index
        fishery = self.settings.fisheries.get(name)
        parts = []
        if fishery or not index or index.measured in ("biomass", "numbers"):
            parts.append(f"Selectivity is {', and '.join(filter(None, curves)) or 'the same for all fish'}.")
        if fishery and fishery.retention:
            dying = "some" if fishery.discard_mortality else "all"
            parts.append(f"Retention is logistic in {fishery.retention.by}, and {dying} discards die.")
        if index:
            when = "over the year" if fleet.time is None else in_year(fleet.time)
            q = "solved at its best value" if index.catchability is None else self.how(f"{name}.index.catchability")
            extra = (
                f" and an extra standard deviation that is {self.how(f'{name}.index.extra_sd')}"
                if index.extra_sd
                else ""
            )
            parts.append(
                f"Its index measures {_MEASURES.get(index.measured, index.measured)} {when}, with "
                f"{_ERRORS.get(index.error, index.error)} error{extra}. Catchability is {q}."
            )
        return f"{self.name(name)}: {' '.join(parts)}"

    def fleets(self) -> str:
        opening = "**Fleets.** Selectivity $s$ is the product of a curve in length and one in age."
        parts = self.chapter.model(self.model).likelihood.index
        used = {*self.settings.fisheries, *(part.partition(":")[2] for part in parts)}
        return _list(opening, [self.fleet(name, fleet) for name, fleet in self.settings.fleets.items() if name in used])

    def variation(self) -> str:
        """The parameters of one curve that change alike share a line."""
        alike: dict[tuple[str, str], list[str]] = {}
        for path, stated in stated_parameters(self.settings):
            if isinstance(stated, Varying) and stated.varies:
                curve, _, own = self.label(name_of(path, stated)).rpartition(", ")
                alike.setdefault((curve, _changes(stated)), []).append(own)
        lines = [f"{curve and f'{curve}, '}{listed(own)}: {changes}." for (curve, changes), own in alike.items()]
        return _list("**Change over time.**", lines)

    def observations(self) -> str:
        settings = self.settings
        data = settings.data
        further = [words for key, words in _FURTHER_DATA.items() if getattr(data, key)]
        return _sentences(
            (True, r"Here $I$ is an index, and $\sigma$ the standard deviation of its logarithm."),
            (True, "A composition of size $n$ has observed proportions $o$ and predicted proportions $p$."),
            (settings.overdispersion, "Some or all are Dirichlet-multinomial, which estimates their weight."),
            (data.ages_at_length, "Ages at length are fitted as compositions of age within each range of lengths."),
            (data.ageing_error or settings.ageing, "Predicted ages pass through ageing error."),
            (further, f"The objective also fits {listed(further)}."),
            (settings.follows_synthesis, "It follows the numerical conventions of Stock Synthesis 3.30."),
        )

    def priors(self) -> str:
        status = self.chapter.model(self.model).parameters["status"]
        lines = [
            f"{self.label(each.name)}: {prior.in_words()}."
            for each in scalars(self.settings)
            if (prior := each.setting.prior)
            and not status.get(each.name, "fixed").startswith("fixed")
            and not each.name.startswith("prior_only.")
        ]
        return _list("One parameter has a prior:" if len(lines) == 1 else "These parameters have priors:", lines)


def describe(chapter: Chapter, model: str | None) -> str:
    parts = _Description(chapter, model)
    settings = parts.settings
    sexes = "females and males of " if settings.sexes == 2 else ""
    return rf"""
The model is an integrated analysis, which fits all the data at once. It follows {sexes}ages 0 to
{settings.ages.last}+ through {settings.years} in yearly steps. Numbers $N$ at age $a$ on 1 January of year $y$ decline
under natural mortality $M$ and the fishing mortality $F$ of each fishery $g$, which acts through the share $d$ of each
age that it selects and kills:

$$N_{{y+1,a+1}} = N_{{y,a}}\, e^{{-Z_{{y,a}}}}, \qquad Z_{{y,a}} = M + \sum_g F_{{g,y}}\, d_{{g,y,a}}$$ {{#eq-survival}}

The last age is a plus group. Natural mortality is {parts.mortality()}. {parts.start()} {parts.fishing()}

**Biology.** {parts.biology()}

**Recruitment** at age 0 follows a Beverton-Holt curve through the unfished recruits $R_0$ and spawners $S_0$:

$$R_y = \frac{{4 h R_0 S_y}}{{S_0 (1 - h) + S_y (5h - 1)}}\, e^{{r_y - b_y \sigma_R^2 / 2}}$$ {{#eq-recruitment}}

The steepness $h$ is {parts.how("recruitment.steepness")}. {parts.deviations()}

{parts.fleets()}

{parts.variation()}

**Likelihood.** The objective is the negative log-likelihood plus penalties and priors. Its main terms are

$${lognormal("I", "indices")} + {MULTINOMIAL}$$ {{#eq-objective}}

{parts.observations()} The objective is minimised in phases, with exact gradients from automatic differentiation.
Standard errors come from its Hessian by the delta method. {disclosure(chapter, model)}

{parts.priors()}
"""


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter._settings_of(IntegratedSettings)
    future = settings.future
    fished = any(fishery.initial for fishery in settings.fisheries.values())
    yield Choice(f"Fishing before {settings.years.first}", "An equilibrium F" if fished else "None", False)
    if any(isinstance(each, Varying) and each.varies and len(path) > 3 for path, each in stated_parameters(settings)):
        made = f"The mean of {future.selectivity}" if future.selectivity else f"That of {settings.years.last + 1}"
        yield Choice("Future selectivity", made, future.selectivity is None and not settings.follows_synthesis)
