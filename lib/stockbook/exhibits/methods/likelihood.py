"""The terms of an objective, in words and equations."""

from __future__ import annotations

from collections.abc import Mapping

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import parameter_label
from stockbook.exhibits.numbers import trimmed
from stockbook.exhibits.text import text
from stockbook.settings.parameters import Parameter, Prior

MULTINOMIAL = r"\sum_{\text{samples}} n \sum_j o_j \ln\frac{o_j}{p_j}"


def lognormal(symbol: str, over: str) -> str:
    """The sum over some observations, of which `symbol` is the prediction."""
    return rf"\sum_{{\text{{{over}}}}} \frac{{(\ln {symbol}_{{\text{{obs}}}} - \ln {symbol})^2}}{{2\sigma^2}}"


def _distribution(prior: Prior) -> str:
    if prior.median:
        median, log_sd = trimmed(prior.median, 4), trimmed(prior.log_sd or 0, 4)
        return f"lognormal, with median {median} and log standard deviation {log_sd}"
    return f"normal, with mean {trimmed(prior.mean or 0, 4)} and standard deviation {trimmed(prior.sd or 0, 4)}"


def priors(chapter: Chapter, stated: Mapping[str, Parameter], model: str | None) -> str:
    """A list of the priors on those of these parameters that are estimated; empty if there are none."""
    status = chapter.model(model).parameters["status"]
    lines = [
        f"- {text(parameter_label(chapter, name, model))}: {_distribution(each.prior)}."
        for name, each in stated.items()
        if each.prior and not status.get(name, "").startswith("fixed")
    ]
    opening = "One parameter has a prior:" if len(lines) == 1 else "These parameters have priors:"
    return "\n".join([f"{opening}\n", *lines]) if lines else ""
