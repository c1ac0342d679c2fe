"""The tests of a model that bear on its advice, in plain words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from stockbook.analyses.diagnostics.residual_tests import failing_runs, index_tests
from stockbook.analyses.diagnostics.result import PROFILE_95, SAME_OPTIMUM, accepted_rho
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import fleet_in_words, parameter_in_words
from stockbook.exhibits.numbers import compared, number, percent, trimmed
from stockbook.exhibits.parts import each_part_says
from stockbook.exhibits.passage import counted
from stockbook.exhibits.stock_state import biomass_of
from stockbook.exhibits.text import listed

_MOST_NAMED = 3
_FEW_PREDICTIONS = 4
"""With fewer, the text warns that a hindcast's result may be luck."""


class _Check(NamedTuple):
    passed: str
    """What a pass means, as a clause."""
    faults: list[str]


def _biomass(chapter: Chapter, model: str | None) -> str:
    found = biomass_of(chapter, model)
    return found.name if found else "biomass"


def _some_indices(chapter: Chapter, failed: Sequence[str], tested: int, model: str | None) -> str:
    if len(failed) <= _MOST_NAMED:
        return listed(fleet_in_words(chapter, fleet, model) for fleet in failed)
    return f"{'all' if len(failed) == tested else f'{len(failed)} of the'} {tested} indices of abundance tested"


def _convergence(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    if found := chapter.model(model).convergence:
        fault = "**The model did not settle on a best fit** (it did not converge), so none of its results is reliable."
        yield _Check("it settles on a best fit", [] if found.converged else [fault])


def _jitter(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    if not chapter.has("jitter", model):
        return
    found = chapter.result("jitter", model)
    biomass = biomass_of(chapter, model)
    faults = []
    if found.better and biomass:
        best = found.starts["biomass"][found.starts["objective"].idxmin()]
        faults.append(
            f"**A better fit exists.** Of {counted(len(found.starts), 'fit')} from other starting values, "
            f"{found.better} matched the data better. In the best, {biomass.name} in {biomass.year} is "
            f"{compared(best, biomass.latest)} the estimate used here."
        )
    yield _Check("other starting values find no better one", faults)


def _retrospective(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    if not chapter.has("retrospective", model):
        return
    found = chapter.result("retrospective", model)
    faults = []
    errors = found.biomass_errors
    accepted = accepted_rho(chapter.model(model))
    refitted = f"Refitted without the latest years of data, the model puts each last year's {_biomass(chapter, model)}"
    if len(errors) and not accepted.holds(errors.mean()):
        way, limit = ("high", accepted.upper) if errors.mean() > 0 else ("low", accepted.lower)
        beyond = "just over" if percent(errors.mean()) == percent(limit) else "beyond"
        faults.append(
            f"**Past estimates have run too {way}** (a retrospective pattern). {refitted} on average "
            f"{compared(1 + errors.mean(), 1)} what it now estimates, {beyond} the {percent(abs(limit))} that is "
            f"accepted. This year's estimate may be too {way} as well."
        )
    elif accepted.hides(errors):
        faults.append(
            f"**Past estimates have been far off in both directions** (the retrospective test). {refitted} from "
            f"{compared(1 + errors.min(), 1)} to {compared(1 + errors.max(), 1)} what it now estimates."
        )
    if found.failed:
        faults.append(
            f"**The test of past estimates is incomplete:** {len(found.failed)} of its "
            f"{counted(len(found.peels), 'refit')} did not settle on a best fit."
        )
    yield _Check("its past estimates have held up as data were added", faults)


def _runs(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    tested = index_tests(chapter.model(model))["p"].dropna()
    if not len(tested):
        return
    faults = []
    if failed := failing_runs(chapter.model(model)):
        faults.append(
            f"**The model misses trends in {_some_indices(chapter, failed, len(tested), model)}.** It stays above or "
            "below the observations for longer than chance would explain (the runs test)."
        )
    yield _Check("it follows the trends in abundance", faults)


def _hindcast(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    if not chapter.has("hindcast", model):
        return
    skill = chapter.result("hindcast", model).skill
    tested = skill["mase"].dropna()
    if not len(tested):
        return
    faults = []
    if failed := list(tested.index[tested >= 1]):
        trials = skill["count"][failed].max()
        caveat = f", though in only {counted(trials, 'trial')}" if trials < _FEW_PREDICTIONS else ""
        faults.append(
            f"**The model forecasts {_some_indices(chapter, failed, len(tested), model)} poorly:** no better than "
            f"repeating the previous observation would{caveat}."
        )
    yield _Check("it forecasts abundance better than the previous observation does", faults)


def _profiles(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    if not chapter.has("profiles", model):
        return
    faults = []
    disputed = []
    for name, profile in chapter.result("profiles", model).by_parameter.items():
        gain = profile.change["total"].get(profile.value, 0)
        words = parameter_in_words(chapter, name, model)
        values = f"{trimmed(profile.best)} fits better than {trimmed(profile.value)}"
        if profile.estimated and gain >= SAME_OPTIMUM:
            faults.append(f"**A better fit exists** at another value of {words}: {values}.")
        elif gain > PROFILE_95:
            disputed.append(f"For {words}, {values}.")
    if disputed:
        what = "an assumed value" if len(disputed) == 1 else "some assumed values"
        faults.append(f"**The data disagree with {what}.** {' '.join(disputed)}")
    yield _Check("no value tried for a parameter fits clearly better", faults)


def _self_test(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    if not chapter.has("self_test", model):
        return
    found = chapter.result("self_test", model)
    faults = []
    if found.biased:
        error = found.errors(found.truth.columns[0])["value"].iloc[-1]
        faults.append(
            f"**The method is biased.** On data simulated from the model itself, its estimate of the last year's "
            f"{_biomass(chapter, model)} is typically {compared(1 + error, 1)} the true value."
        )
    if found.warnings:
        failed = found.tried - len(found.refits)
        faults.append(f"**The model is hard to fit:** it failed on {failed} of {found.tried} simulated data sets.")
    yield _Check("it shows no clear bias on simulated data", faults)


def _sampling(chapter: Chapter, model: str | None) -> Iterator[_Check]:
    if chapter.has("mcmc", model):
        fault = (
            "**The simulation that measures the model's uncertainty did not settle** (its posterior has not mixed), "
            "so the ranges from it are unreliable."
        )
        yield _Check(
            "the simulation of its uncertainty settled", [] if chapter.result("mcmc", model).mixed else [fault]
        )
    if chapter.has("bootstrap", model) and (found := chapter.result("bootstrap", model)).warnings:
        failed = found.replicates - len(found.parameters)
        fault = (
            f"**The ranges may be too narrow:** {number(failed)} of the {number(found.replicates)} refits behind them "
            "failed, and are left out."
        )
        yield _Check("", [fault])


_CHECKS: Sequence[Callable[[Chapter, str | None], Iterator[_Check]]] = (
    _convergence,
    _jitter,
    _retrospective,
    _runs,
    _hindcast,
    _profiles,
    _self_test,
    _sampling,
)


def _skips_checks(chapter: Chapter) -> bool:
    settings = chapter.settings
    asked = chapter.settings.diagnostics
    slow = [asked.jitter, asked.retrospective, asked.hindcast, asked.profiles, asked.self_test, settings.mcmc]
    return chapter.draft and any(slow)


def failed_checks(chapter: Chapter, model: str | None = None) -> str:
    """A list of the failed tests that bear on the advice, in plain words; or what was passed, if none failed."""
    if chapter.model_settings(model).part_names:
        return each_part_says(chapter, failed_checks, model)
    checks = [check for run in _CHECKS for check in run(chapter, model)]
    faults = [fault for check in checks for fault in check.faults]
    skipped = " This draft leaves out the slower checks." if _skips_checks(chapter) else ""
    if faults:
        opening = f"{'One check' if len(faults) == 1 else 'Some checks'} of the model failed.{skipped}"
        return "\n".join([opening, "", *(f"- {fault}" for fault in faults)])
    if biomass_of(chapter, model) is None:
        return ""
    if checks:
        return f"The model passed the checks that were run: {'; '.join(check.passed for check in checks)}.{skipped}"
    return "" if chapter.model(model).kind == "fit" else "The model was not fitted here, so its fit was not checked."
