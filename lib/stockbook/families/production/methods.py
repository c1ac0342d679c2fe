"""The age-structured production model, in words and equations."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import (
    Choice,
    future_biology,
    future_selectivity,
)
from stockbook.exhibits.labels import parameter_label
from stockbook.exhibits.methods.phrases import disclosure, in_year, sexes, treatment
from stockbook.exhibits.methods.selectivity import (
    form_at_age,
    new_curves,
)
from stockbook.exhibits.numbers import percent
from stockbook.exhibits.text import text
from stockbook.families.production.settings import ProductionSettings

_CURVES = {
    "ricker": r"R_0\, d \exp\left[\ln(5h)\, \frac{1 - d^{\gamma}}{1 - 0.2^{\gamma}}\right]",
    "beverton-holt": r"R_0\, \frac{4hd}{1 - h + (5h - 1)\,d}",
}
_AGES = r"""Observed proportions at age $o$ are compared with the predicted $p$ by an adjusted lognormal, which gives
little weight to rare ages and leaves out empty ones:

$$\sum_{y,a} \left[\ln\frac{\sigma}{\sqrt{o}} + \frac{o\,(\ln o - \ln p)^2}{2\sigma^2}\right]$$ {#eq-production-ages}
"""


def _selectivity(chapter: Chapter, settings: ProductionSettings, model: str | None) -> str:
    ages = settings.ages
    copies = dict(settings.same)
    lines = []
    has_tails = False
    for name, fleet in settings.fleets.items():
        curve = fleet.selectivity
        low, high = curve.extent(ages.values)
        line = f"- {text(chapter.fleet_label(name, model))}: {form_at_age(curve)}, from age {low:g} to {high:g}"
        line += new_curves(curve)
        tail = f"{name}.selectivity.tail"
        if high < ages.last and curve.tail.fixed == 1 and tail not in copies:
            line += ", and level above"
        elif high < ages.last:
            owner, _, shared = copies.get(tail, "").partition(".")
            if shared == "selectivity.tail":
                line += f". Its tail is that of {text(chapter.fleet_label(owner, model))}"
                del copies[tail]
            else:
                line += f". Its tail is {'shared, as below' if tail in copies else treatment(chapter, tail, model)}"
            has_tails = True
        lines.append(f"{line}.")
    ties = [
        " is set equal to ".join(f"“{text(parameter_label(chapter, each, model))}”" for each in pair)
        for pair in copies.items()
    ]
    tails = " Beyond a curve's last age, each age is selected in a constant ratio to the one before, called the tail."
    tied = f"\n\nThe parameter {'; '.join(ties)}." if ties else ""
    opening = f"**Selectivity** is scaled to a largest value of 1.{tails if has_tails else ''}"
    return f"{opening}\n\n" + "\n".join(lines) + tied


def _recruitment(chapter: Chapter, settings: ProductionSettings, model: str | None) -> str:
    curve = settings.recruitment
    is_ricker = curve.form == "ricker"
    shape = ""
    if is_ricker:
        shape = " It can exceed 1, since this curve falls at high biomass."
        shape += rf" The shape $\gamma$ is {treatment(chapter, 'recruitment.shape', model)}."
    deviations = "Recruitment lies on the curve in every year."
    if curve.deviations:
        correlated = f" and an autocorrelation of {curve.autocorrelation:g}" if curve.autocorrelation else ""
        deviations = rf"""In {curve.deviations} recruitment is multiplied by $\exp(\varepsilon_y - \sigma_R^2 / 2)$. The
residuals $\varepsilon_y$ are parameters, with a normal prior that has $\sigma_R$ = {curve.log_sd:g}{correlated}."""
    return rf"""**Recruitment** at age {settings.ages.first} follows a {"Ricker" if is_ricker else "Beverton–Holt"}
curve in the parents' depletion $d = B / K$:

$$R = {_CURVES[curve.form]}$$ {{#eq-production-recruits}}

Unfished spawning biomass $K$ is {treatment(chapter, "recruitment.K", model)}, and $R_0$ is the recruitment that
sustains it under the first year's biology. Steepness $h$, the recruitment at a fifth of $K$ relative to $R_0$, is
{treatment(chapter, "recruitment.steepness", model)}.{shape} {deviations}"""


def _start(chapter: Chapter, settings: ProductionSettings, model: str | None) -> str:
    start = settings.initial
    if start.depletion.fixed == 1 and not start.harvest:
        return "unfished"
    structure = f"a steady harvest of {percent(start.harvest)}" if start.harvest else "an unfished stock"
    return f"at a share of $K$ that is {treatment(chapter, 'initial.depletion', model)}, with the ages of {structure}"


def describe(chapter: Chapter, model: str | None) -> str:
    settings = chapter._settings_of(ProductionSettings, model)
    ages = _AGES if settings.data.ages else ""
    return rf"""
The age-structured production model follows ages {settings.ages.first} to {settings.ages.last}+ through
{settings.years}. The stock starts {_start(chapter, settings, model)}. Each year's catch in weight $Y$ is taken as a
pulse at mid-year (Pope's approximation), which removes a share $S_a u$ of each age:

$$N_{{y+1,a+1}} = N_{{y,a}}\, e^{{-M}} (1 - S_a u_y), \qquad u_y = \frac{{Y_y}}{{\sum_a v_{{y,a}}\, S_a\, N_{{y,a}}\, e^{{-M/2}}}}$$ {{#eq-production-numbers}}

Here $S$ is selectivity, $v$ is the weight of a fish in the catch, and natural mortality $M$ is
{treatment(chapter, "natural_mortality", model)}. Fishing mortality is reported as $F = -\ln(1 - u)$. A share near or
above {percent(settings.harvest_limit)} is penalised, and none can reach 100%, so numbers never fall below zero.

**Spawning biomass** is counted {in_year(settings.spawning_time)}, {sexes(settings.female_fraction)}. With $t$ that
fraction of the year, $f$ the share of fish that are spawners, $w$ their weight on 1 January and $C$ the year's catch in numbers,

$$B_y = \sum_a f_{{y,a}}\, w_{{y,a}} \left(N_{{y,a}}\, e^{{-Mt/2}} - t\, C_{{y,a}}\right) e^{{-Mt/2}}$$ {{#eq-production-spawners}}

{_recruitment(chapter, settings, model)}

{_selectivity(chapter, settings, model)}

**Likelihood.** A survey's index $I$ is proportional to the biomass $V$ that it selects on 1 January, and a fishery's to the
biomass that it selects at mid-year. Each is lognormal, and adds $\sum_y [\ln\sigma + (\ln I_y - \ln q V_y)^2 / 2\sigma^2]$.
{ages}
Each data set has its own $\sigma$, and each index its own catchability $q$, at their maximum-likelihood values in
closed form. The objective, a negative log-likelihood, is the sum of these terms and the penalties. {disclosure(chapter, model)}
"""  # noqa: E501


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter._settings_of(ProductionSettings)
    fit = chapter.model()
    if "initial.depletion" in fit.parameters.index:
        made = f"{percent(fit.parameters['value']['initial.depletion'])} of its unfished level"
        is_default = "depletion" not in settings.initial.model_fields_set
        yield Choice(f"Spawning biomass in {settings.years.first}", made, is_default)
    yield from future_biology(chapter, settings.recent)
    yield from future_selectivity(fit, settings.years.last, is_default=True)
