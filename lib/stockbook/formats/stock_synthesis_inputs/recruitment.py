"""The settings of the stock-recruit curve and its deviations."""

from __future__ import annotations

from stockbook.families.integrated.settings.recruitment import BiasAdjustment
from stockbook.formats.stock_synthesis_inputs.control_file import RecruitmentOptions
from stockbook.formats.stock_synthesis_inputs.words import lacking
from stockbook.formats.stock_synthesis_inputs.writing import Stated, Tree, Writer, number, phase_of
from stockbook.reading.yaml_edit import Inline
from stockbook.results.forecast import ForecastRule

_IN_ALL_YEARS = -1
_UNTIL_THE_LAST_YEAR = -2
"""Codes of a full bias adjustment."""


def _bias_adjustment(options: RecruitmentOptions, writer: Writer, adjusted: set[int], deviating: set[int]) -> Tree:
    """`adjusted` are the years in which Stock Synthesis makes it, and `deviating` those in which the model would."""
    most = options.most_adjustment
    if not options.has_curve or not adjusted or (most <= 0 and most not in (_IN_ALL_YEARS, _UNTIL_THE_LAST_YEAR)):
        return 0
    first, second, third, fourth = options.ramp
    adjustment = BiasAdjustment(most=most, ramp=(first, second, third, fourth)) if most > 0 else BiasAdjustment()
    if any(adjustment.share(year) for year in deviating - adjusted):
        raise lacking(options.place, "a bias adjustment for only some of its recruitment deviations")
    if most > 0:
        return Inline(most=most, ramp=[number(each) for each in options.ramp])
    future = writer.horizon - writer.years[-1] if most == _IN_ALL_YEARS and options.late_phase >= 0 else 0
    return Inline(most=1, future_years=future) if future else 1


def _deviations(options: RecruitmentOptions, writer: Writer, late_phase: int) -> dict[str, Tree]:
    last = writer.years[-1]
    if not options.kind:
        return {}
    if not options.main:
        raise lacking(options.place, "no main recruitment deviation within its years")
    values = options.stored if writer.reads_par else options.given
    late = range(options.main.stop, last + 1) if writer.horizon > last else range(0)
    if late_phase < 0 and any(value for year, value in values.items() if last < year <= writer.horizon):
        raise lacking(options.place, "fixed recruitment deviations in its forecast")
    groups = {
        "early": (options.early, options.early_phase),
        "main": (options.main, options.phase),
        "late": (late, late_phase),
    }
    kept = set()
    adjusted: set[int] = set()
    deviating: set[int] = set()
    for key, (years, phase) in groups.items():
        adjusted |= {year for year in years if phase >= 0 or year in options.given}
        if years and (key == "main" or adjusted.intersection(years) or any(values.get(year) for year in years)):
            kept.add(key)
            deviating |= set(years)
            if phase < 0:
                writer.fixed |= {f"recruitment.deviation[{year}]": values.get(year, 0.0) for year in years}
            else:
                starts = options.stored or options.given
                writer.starts |= {f"recruitment.deviation[{year}]": starts[year] for year in years if year in starts}
    late_weight = None if options.late_weight == 1 else options.late_weight
    deviations: Tree = {
        "years": f"{options.main[0]}-{options.main[-1]}",
        "sum_to_zero": (options.kind == 1 and options.phase >= 0) or None,
        "phase": phase_of(options.phase),
        "bounds": [number(each) for each in options.bounds],
        "early": {"first_year": options.early.start, "phase": phase_of(options.early_phase)}
        if "early" in kept
        else None,
        "late": {"phase": phase_of(late_phase), "weight": late_weight} if "late" in kept else None,
    }
    return {"deviations": deviations, "bias_adjustment": _bias_adjustment(options, writer, adjusted, deviating)}


def _recent(options: RecruitmentOptions, rule: ForecastRule | None, years: range) -> Tree:
    """The forecast's level of recruitment holds from the end of the main deviations."""
    factor = next(iter(rule.recruitment_multipliers.values()), 1) if rule else 1
    if rule is None or (rule.recruitment == "curve" and factor == 1):
        return None
    return Inline(
        first_year=max(options.main.stop, years[0]),
        level={"virgin": "unfished"}.get(rule.recruitment, rule.recruitment),
        factor=None if factor == 1 else factor,
        years="{}-{}".format(*rule.recruitment_years) if rule.recruitment_years else None,
    )


def recruitment_settings(
    options: RecruitmentOptions, writer: Writer, rule: ForecastRule | None, late_phase: int
) -> Tree:
    unfished, steepness, log_sd, regime, autocorrelation = options.lines
    return {
        "unfished": Stated(unfished, "log thousands"),
        "steepness": steepness if options.has_curve else 1,
        "log_sd": log_sd,
        "autocorrelation": None if autocorrelation.is_at(0) else autocorrelation,
        "regime": None if regime.is_at(0) else regime,
        "initial_from_curve": options.initial_from_curve or None,
        **_deviations(options, writer, late_phase),
        "recent": _recent(options, rule, writer.years),
    }
