"""The statistical catch-at-age model, in words and equations."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import fleet_in_words, parameter_label
from stockbook.exhibits.methods.individuals import fitted_to_fish
from stockbook.exhibits.methods.phrases import disclosure, in_year, treatment
from stockbook.exhibits.methods.selectivity import FORM_NAMES, LIMBS
from stockbook.exhibits.numbers import trimmed
from stockbook.exhibits.passage import counted
from stockbook.exhibits.text import listed, text
from stockbook.families.catch_at_age.schedules import WeightAtAge
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.settings.parameters import Parameter, Prior

_LOGISTIC = r"""
A logistic curve with inflection $\alpha$ and slope $\beta$ is $s_a = 1 / (1 + e^{-\beta (a - \alpha)})$.
"""
_DOUBLE = r"""
The double-logistic curve has an inflection $\alpha$ and a slope $\beta$ for each limb, and is scaled to a
maximum of 1:

$$s_a \propto \frac{1}{1 + e^{-\beta_1 (a - \alpha_1)}} \cdot \frac{1}{1 + e^{\beta_2 (a - \alpha_2)}}$$ {#eq-double-logistic}
"""  # noqa: E501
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


def _distribution(prior: Prior) -> str:
    if prior.median:
        median, log_sd = trimmed(prior.median, 4), trimmed(prior.log_sd or 0, 4)
        return f"lognormal, with median {median} and log standard deviation {log_sd}"
    return f"normal, with mean {trimmed(prior.mean or 0, 4)} and standard deviation {trimmed(prior.sd or 0, 4)}"


class _Description:
    def __init__(self, chapter: Chapter, model: str | None) -> None:
        self.chapter, self.model = chapter, model
        self.settings: CatchAtAgeSettings = chapter.model_settings(model)

    def how(self, parameter: str) -> str:
        return treatment(self.chapter, parameter, self.model)

    def name(self, fleet: str) -> str:
        return text(self.chapter.fleet_label(fleet, self.model))

    def mortality(self) -> str:
        if isinstance(self.settings.natural_mortality, Parameter):
            return self.how("natural_mortality")
        changes = self.chapter.table("mortality-at-age", self.model).groupby("age")["value"].nunique().max() > 1
        return "given by age" + " and year" * bool(changes)

    def recruitment(self) -> str:
        recruitment, initial, ages = self.settings.recruitment, self.settings.initial, self.settings.ages
        yearly = f"Each year's recruitment at age {ages.first} is a parameter"
        if recruitment.form == "free":
            yearly += ", with no constraint."
        else:
            yearly += (
                f", whose logarithm is penalised about a mean with a standard deviation of {recruitment.log_sd:.3g}."
            )
        if initial.form == "free":
            empty = f" up to age {initial.oldest}, and older ages start empty" if initial.oldest else ""
            return f"{yearly} The first year's numbers at age are free parameters{empty}."
        about = f"deviate, with a log standard deviation of {initial.log_sd:.3g}, from" * (initial.form == "deviations")
        level = "a recruitment of its own" if initial.recruitment else "mean recruitment"
        return (
            f"{yearly} The first year's older ages {about or 'are'} an equilibrium under {level} and a fishing "
            f"mortality that is {self.how('initial.fishing_mortality')}."
        )

    def curve(self, fleet: str) -> str:
        """What follows "is" in a sentence on the fleet's selectivity, with any further sentences."""
        curve, ages = self.settings.fleets[fleet].curve, self.settings.ages_of(fleet)
        shared = getattr(self.settings.fleets[fleet], "selectivity_of", None)
        form = FORM_NAMES[curve.form].replace("in each bin", "at each age")
        if shared:
            form = f"the same as that of {fleet_in_words(self.chapter, shared, self.model, noun='fleet')}"
        if len(ages) == 1:
            form = f"confined to age {ages[0]}"
        elif len(ages) < len(self.settings.ages.values):
            form += f", over ages {ages[0]}–{ages[-1]}"
        if lag := getattr(self.settings.fleets[fleet], "lag", 0):
            form += f". It sees the fish {counted(lag, 'year')} before they reach that age"
        sentences = [form + (f", with a new curve from {listed(curve.eras)}" if curve.eras else "")]
        for process, (one, many) in _PROCESSES.items():
            names = [
                f"{name.replace('fall_', 'falling ').replace('_', ' ')} ($\\sigma$ = {change.sd:g})"
                for name, change in curve.vary.items()
                if change.process == process
            ]
            if names:
                sentences.append(f"The {listed(names)} {one if len(names) == 1 else many}")
        if curve.cells:
            cells = listed(f"age {cell.age} in {cell.year}" for cell in curve.cells)
            sentences.append(f"Selectivity at {cells} stands apart from the curve")
        return f"{'. '.join(sentences)}."

    def selectivity(self) -> str:
        fleets = self.settings.fleets
        curves = [fleet.curve for fleet in fleets.values()]
        forms = {curve.form for curve in curves}
        equations = [
            _LOGISTIC if "logistic" in forms else "",
            _DOUBLE if "double-logistic" in forms else "",
            LIMBS if forms & {"rising", "peaked"} else "",
            _change({change.process for curve in curves for change in curve.vary.values()}),
        ]
        described = {fleet: self.curve(fleet) for fleet in fleets}
        if len(set(described.values())) == 1 and not any(curve.vary or curve.cells for curve in curves):
            each = "" if len(fleets) == 1 else "in each fleet "
            opening = f"**Selectivity** {each}is {next(iter(described.values()))}"
        else:
            lines = [f"- {self.name(fleet)}: {words}" for fleet, words in described.items()]
            opening = "\n".join(["**Selectivity** is as follows.\n", *lines])
        return f"{opening}\n{''.join(equations)}"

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

    def factors(self) -> str:
        return " ".join(
            f"The {'weights' if len(path) == 1 else f'weights of {self.name(str(path[1]))}'} at age"
            f"{' at spawning' * (path == ('spawning_weight',))} are multiplied by {schedule.factor:g}."
            for schedule, path in self.settings.schedules.values()
            if isinstance(schedule, WeightAtAge) and schedule.factor != 1
        )

    def compositions(self) -> str:
        settings, data = self.settings, self.settings.data
        sentences = [
            (settings.ageing_error and data.ages, "Predicted ages pass through an ageing-error matrix."),
            (data.lengths, "Lengths are predicted from ages through an age-length matrix."),
            (
                self.chapter.has_table("pooling", self.model),
                "In some samples the youngest or oldest ages are pooled, in observation and prediction alike.",
            ),
            (data.ages and data.ages.younger == "drop", f"Fish younger than {settings.ages.first} are left out."),
        ]
        return " ".join(sentence for applies, sentence in sentences if applies)

    def priors(self) -> str:
        fit = self.chapter.model(self.model)
        curves = {f"{name}.selectivity": fleet.curve.parameters for name, fleet in self.settings.fleets.items()}
        stated = {f"{curve}.{name}": each for curve, named in curves.items() for name, each in named.items()}
        stated |= {f"{name}.catchability": each.catchability for name, each in self.settings.used_surveys.items()}
        stated |= {
            "mean_recruitment": self.settings.recruitment.mean,
            "initial.fishing_mortality": self.settings.initial.fishing_mortality,
            "initial.recruitment": self.settings.initial.recruitment or Parameter(),
        }
        if isinstance(self.settings.natural_mortality, Parameter):
            stated["natural_mortality"] = self.settings.natural_mortality
        lines = [
            f"- {text(parameter_label(self.chapter, name, self.model))}: {_distribution(prior)}."
            for name, each in stated.items()
            if (prior := each.prior) and not fit.parameters["status"].get(name, "").startswith("fixed")
        ]
        opening = "One parameter has a prior:" if len(lines) == 1 else "These parameters have priors:"
        return "\n".join([f"{opening}\n", *lines]) if lines else ""


def describe(chapter: Chapter, model: str | None) -> str:
    parts = _Description(chapter, model)
    settings = parts.settings
    plus = "The last age is a plus group, and also keeps its own survivors. " * settings.plus_group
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
    multinomial = r" + \sum_{\text{samples}} n \sum_j o_j \ln\frac{o_j}{p_j}" * sampled
    shares = " A composition of size $n$ has observed proportions $o$ and predicted proportions $p$." * sampled
    return rf"""
The model follows ages {settings.ages.first} to {settings.ages.last}{"+" * settings.plus_group} through
{settings.years} in yearly steps. Numbers $N$ at age $a$ on 1 January of year $y$ decline under natural
mortality $M$ and the fishing mortality $F$ of {fishery}, which acts through its selectivity $s$:

$$N_{{y+1,a+1}} = N_{{y,a}}\, e^{{-Z_{{y,a}}}}, \qquad Z_{{y,a}} = M + {over_fisheries}F_{{{g}y}}\, s_{{{g}y,a}}$$ {{#eq-survival}}

{plus}Natural mortality is {parts.mortality()}. {parts.recruitment()} There is no stock-recruit curve.

**Catch** in weight follows the Baranov equation, with $w$ the weight of a fish:

$$C_{{{g}y}} = \sum_a w_{{{g}y,a}}\, N_{{y,a}}\, \frac{{F_{{{g}y}}\, s_{{{g}y,a}}}}{{Z_{{y,a}}}} \left(1 - e^{{-Z_{{y,a}}}}\right)$$ {{#eq-catch}}

{fishing} The fishing mortality reported is {reported}.

{parts.selectivity()}

**Biomass.** Age {settings.summary_age or settings.ages.first}+ biomass is counted on 1 January. Spawning biomass is
the product of numbers, weight, maturity and the female fraction, summed over ages, and spawning falls
{in_year(settings.spawning_time)}. {parts.factors()} {fitted_to_fish(chapter, model)}

**Abundance.** {parts.surveys()}

**Likelihood.** The objective is the negative log-likelihood, measured from a perfect fit, plus any
penalties and priors:

$$\sum_{{\text{{totals}}}} \frac{{(\ln X_{{\text{{obs}}}} - \ln X)^2}}{{2\sigma^2}}{multinomial}$$ {{#eq-objective}}

Here $X$ is an index{" or a catch" * settings.estimates_fishing}, and $\sigma$ the standard deviation of its
logarithm.{shares} {parts.compositions()} The objective is minimised in phases, with exact gradients from
automatic differentiation. Standard errors come from its Hessian by the delta method. {disclosure(chapter, model)}

{parts.priors()}
"""  # noqa: E501
