"""Virtual population analysis, in words and equations."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import (
    Choice,
    fishery_curves,
    future_biology,
    unstated_times,
)
from stockbook.exhibits.labels import span
from stockbook.exhibits.methods.phrases import disclosure, in_year, sexes, treatment
from stockbook.exhibits.text import listed, text
from stockbook.families.vpa.settings import TuningSurvey, VpaSettings
from stockbook.reading.schema import Span


def _ages(ages: Span) -> str:
    return f"age {ages}" if ages.first == ages.last else f"ages {ages}"


def _survey(name: str, survey: TuningSurvey) -> str:
    when = "averaged over the year" if survey.time == "mean" else in_year(survey.time)
    return f"{text(survey.label or name)} ({_ages(survey.ages)}, {when})"


def _plus_group(chapter: Chapter, model: str | None) -> str:
    """How a model finds its two oldest ages."""
    settings = chapter._settings_of(VpaSettings, model)
    oldest = settings.ages.last
    ratio = treatment(chapter, "plus_group.ratio", model)
    if settings.is_consistent:
        return rf"""The survivors of ages {oldest - 1} and {oldest}+ together make up next year's plus group. The
share that comes from each is estimated for every year, as is the last plus group, so that the step back applies
to both. The objective gains a penalty

$$P = \sum_y \frac{{\left[\ln (F_{{y,{oldest}}} / F_{{y,{oldest - 1}}}) - \ln \alpha\right]^2}}{{2\sigma_F^2}}$$

in which $\sigma_F$ is {settings.plus_group.log_sd:g} and the ratio $\alpha$ is {ratio}."""
    times = f"{settings.oldest_selectivity:g} times " if settings.oldest_selectivity != 1 else ""
    return rf"""Fishing mortality at age {oldest - 1} is {times}that of {_ages(settings.fully_recruited)} pooled, and
at age {oldest}+ it is $\alpha$ times that, with $\alpha$ {ratio}. The numbers at both ages then follow from
their catches, by $N = CZ / [F(1 - e^{{-Z}})]$. Nothing makes the plus group equal the survivors of the year before."""


def describe(chapter: Chapter, model: str | None) -> str:
    settings = chapter._settings_of(VpaSettings, model)
    ages = settings.ages
    rates = chapter.table("natural_mortality", model)["value"]
    natural = f"is {rates.min():g}" if rates.nunique() == 1 else f"varies from {rates.min():.3g} to {rates.max():.3g}"
    untuned = not settings.plus_group.tuned and any(each.age == ages.last for each in settings.fleets.values())
    also_left_out = ", and so are the indices of the plus group" if untuned else ""
    return rf"""
The virtual population analysis (VPA) follows ages {ages.first} to {ages.last}+ through {settings.years}. It takes
the catch at age $C$ as exact, and rebuilds each cohort backwards from its survivors with Pope's approximation:

$$N_{{y,a}} = N_{{y+1,a+1}}\, e^{{M}} + C_{{y,a}}\, e^{{M/2}}, \qquad F_{{y,a}} = \ln\frac{{N_{{y,a}}}}{{N_{{y+1,a+1}}}} - M$$ {{#eq-vpa-cohort}}

Natural mortality $M$ {natural}, and $Z = F + M$. The survivors at ages {ages.first + 1} to {ages.last - 1} on
1 January {settings.years.last + 1} are parameters. The fishing mortality reported for a year is
{"the mean over" if len(settings.reported.values) > 1 else "that at"} {_ages(settings.reported)}.

**The plus group.** {_plus_group(chapter, model)}

**Tuning.** The indices are {listed(_survey(*each) for each in settings.surveys.items())}. Each age of each index is a
series $I_i$ with its own catchability $q_i$, and the parameters minimise

$$SS = \sum_{{i,y}} \left[\ln I_{{i,y}} - \ln (q_i\, N_{{i,y}})\right]^2$$ {{#eq-vpa-squares}}

where $N_{{i,y}}$ is the number of that age at the time of the index. Each $q_i$ has a closed form. Zeros are left
out{also_left_out}. Standard errors come from the Hessian and the residual variance.

**Spawning biomass** is counted {in_year(settings.spawning_time)}, as the numbers then alive times weight and
maturity, {sexes(settings.female_fraction)}.
{disclosure(chapter, model)}
"""  # noqa: E501


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter._settings_of(VpaSettings)
    yield from unstated_times(settings.surveys)
    yield Choice("Zeros in the indices", "Left out of the fit", True)
    yield from future_biology(chapter, settings.recent)
    if len(curves := fishery_curves(chapter.model())):
        made = f"From the mean F at age of {span(curves['first_year'].min(), curves['last_year'].max())}"
        yield Choice("Future selectivity", made, not (settings.recent.selectivity or settings.recent.years))
