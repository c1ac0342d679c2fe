"""The age-structured model that is observed through lengths, in words and equations."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import (
    Choice,
    future_selectivity,
)
from stockbook.exhibits.labels import fleet_in_words
from stockbook.exhibits.methods.likelihood import MULTINOMIAL, lognormal
from stockbook.exhibits.methods.phrases import disclosure, in_year, treatment
from stockbook.exhibits.methods.selectivity import (
    FORM_NAMES,
    limb_equation,
    new_curves,
)
from stockbook.exhibits.text import listed, text
from stockbook.families.age_length.settings import AgeLengthSettings


def _selectivity(chapter: Chapter, settings: AgeLengthSettings, model: str | None) -> str:
    lines = []
    for name, fleet in settings.fleets.items():
        curve = fleet.selectivity
        low, high = curve.extent(settings.length_bins)
        form = FORM_NAMES[curve.form]
        lines.append(
            f"- {text(chapter.fleet_label(name, model))}: {form}, over {low:g}–{high:g} cm{new_curves(curve)}."
        )
    return "\n".join(lines) + "\n" + limb_equation(fleet.selectivity for fleet in settings.fleets.values())


def describe(chapter: Chapter, model: str | None) -> str:
    settings = chapter._settings_of(AgeLengthSettings, model)
    bins = settings.length_bins
    lengths = settings.data.lengths
    growth = settings.growth

    def how(parameter: str) -> str:
        return treatment(chapter, parameter, model)

    seasons = f"{len(settings.seasons)} seasons of {listed(f'{each:g}' for each in settings.seasons)} months"
    surveys = " ".join(
        f"For {fleet_in_words(chapter, name, model)}, which takes place {in_year(survey.time)}, $Q$ is "
        f"{how(f'{name}.catchability')}."
        for name, survey in settings.surveys.items()
    )
    sizes = {"square-root": "the square root of the number measured", "given": "the stated sample size"}
    size = " or ".join(dict.fromkeys(sizes[file.size] for file in lengths.parts))
    constant = f" A constant of {lengths.constant:g} is added to both proportions." if lengths.constant else ""
    fitting = (
        "The objective is minimised with exact gradients from automatic differentiation, and standard errors come "
        "from its Hessian by the delta method."
        if chapter.model(model).kind == "fit"
        else "Nothing is estimated, so the objective only measures how well the given values match the data."
    )
    return rf"""
The model follows ages {settings.ages.first} to {settings.ages.last}+ through {settings.years}, in
{seasons if len(settings.seasons) > 1 else "yearly steps"}. It observes the stock through {len(bins)} length
bins, whose lower bounds run from {bins[0]:g} to {bins[-1]:g} cm. Each year's recruitment and the first
year's numbers at age are free parameters, with no stock-recruit curve. Natural mortality $M$ is
{how("natural_mortality")}.

**Growth.** Mean length at age $a$ follows a von Bertalanffy curve through $L_1$ at age
$a_1$ = {growth.ages[0]:g} and $L_2$ at age $a_2$ = {growth.ages[1]:g}:

$$L(a) = L_1 + (L_2 - L_1)\,\frac{{1 - e^{{-k(a - a_1)}}}}{{1 - e^{{-k(a_2 - a_1)}}}}$$ {{#eq-growth}}

Lengths are in centimetres. Here $L_1$ is {how("growth.length_young")}, $L_2$ is {how("growth.length_old")} and $k$ is
{how("growth.k")}. Length is normal about this mean, with a standard deviation that is linear in it. That
gives $z_{{a,i,j}}$, the share of age $a$ in bin $j$ at the middle of season $i$. The oldest group takes the
mean length of the ages that it holds under natural mortality alone. Weight $w_j$ is a power of length, and
maturity $m_j$ is logistic in it.

**Selectivity** $s_{{g,j}}$ of fleet $g$ depends on length, and is read at each bin's lower bound.

{_selectivity(chapter, settings, model)}

**Mortality and catch.** In a season of duration $d_i$, the numbers $N_a$ at each age fall to

$$N_{{a,i+1}} = N_{{a,i}} \sum_j z_{{a,i,j}}\, e^{{-Z_j d_i}}, \qquad Z_j = M + \sum_g F_g\, s_{{g,j}}$$ {{#eq-survival}}

Each fleet's fishing mortality $F_g$ is not a parameter. It is solved so that the Baranov equation returns
the recorded catch:

$$C_g = \sum_j w_j\, \frac{{F_g\, s_{{g,j}}}}{{Z_j}} \left(1 - e^{{-Z_j d_i}}\right) \sum_a N_{{a,i}}\, z_{{a,i,j}}$$ {{#eq-catch}}

**Biomass.** Age {settings.summary_age}+ biomass is counted on 1 January. With $n_j(t)$ the numbers in a bin
at time $t$, spawning biomass $B$ and a survey's expected biomass $I$ are

$$B = {settings.female_fraction:g} \sum_j n_j(t_B)\, w_j\, m_j, \qquad I = Q \sum_j n_j(t_I)\, w_j\, s_j$$ {{#eq-biomass}}

where {settings.female_fraction:g} is the female fraction and $Q$ is catchability. Spawning falls
{in_year(settings.spawning_time)}. {surveys}

**Likelihood.** Length compositions are multinomial and survey biomass is lognormal. The objective is the
negative log-likelihood, measured from a perfect fit:

$${MULTINOMIAL} + {lognormal("I", "surveys")}$$ {{#eq-objective}}

where $o$ and $p$ are observed and predicted proportions, $n$ is {size}, and $\sigma$ follows from each
survey's CV.{constant} {fitting} {disclosure(chapter, model)}
"""  # noqa: E501


def choices(chapter: Chapter) -> Iterator[Choice]:
    last_year = chapter._settings_of(AgeLengthSettings).years.last
    yield from future_selectivity(chapter.model(), last_year, is_default=True)
