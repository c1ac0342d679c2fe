"""ASAP's selectivity blocks as the catch-at-age model's curves."""

from __future__ import annotations

from collections.abc import Mapping

from stockbook.formats.asap.reading import BY_AGE, LOGISTIC, Curve
from stockbook.reading.yaml_edit import Plain

_BY_AGE_BOUNDS = (1e-5, 1)
"""ASAP holds each age between 0 and 1."""
_NAMES = ("inflection", "slope", "fall_inflection", "fall_slope")


def _known_ages(curve: Curve, ages: range, sampled: bool) -> dict[int, float]:
    """The ages whose value is fixed; none unless one of them sets the scale."""
    if curve.form != BY_AGE:
        return {}
    guess, phase = curve.parameters[:, 0], curve.parameters[:, 1]
    known = {age: max(float(guess[age - 1]), 0.0) for age in ages if phase[age - 1] <= 0 or not sampled}
    return known if any(known.values()) else {}


def _free(eras: Mapping[int, Curve], ages: range, sampled: bool, notes: list[str]) -> dict[str, Plain] | None:
    """None where the curve can only be flat."""
    known = {year: _known_ages(curve, ages, sampled) for year, curve in eras.items()}
    setting: dict[str, Plain] = {"form": "free"}
    if all(known.values()):
        setting["value"] = {"bounds": list(_BY_AGE_BOUNDS)}
    elif not sampled:
        notes.append("has no ages to estimate it from, and is made flat")
        return None
    else:
        notes.append("is free by age, and relative to the middle age where ASAP fixes none")
    first, *later = [each or {ages[len(ages) // 2]: 1.0} for each in known.values()]
    changes = {year: each for year, each in zip(list(eras)[1:], later, strict=True) if each != first}
    setting["fixed"] = first
    if changes:
        setting["fixed_in_era"] = changes
    return setting


def _logistic(eras: Mapping[int, Curve], sampled: bool, notes: list[str]) -> dict[str, Plain]:
    first, *later = eras.values()
    setting: dict[str, Plain] = {"form": "logistic" if first.form == LOGISTIC else "double-logistic"}
    for at, (guess, phase) in enumerate(first.parameters[:, :2].tolist()):
        if not sampled or (phase <= 0 and all((each.parameters[at] == first.parameters[at]).all() for each in later)):
            # ASAP divides by its second and fourth parameters, where a slope multiplies.
            setting[_NAMES[at]] = round(1 / max(guess, 1e-3), 6) if at % 2 else guess
        elif any(curve.parameters[at, 1] <= 0 for curve in eras.values()):
            notes.append(f"has its {_NAMES[at]} estimated in every block, where ASAP fixes it in some")
    return setting


def selectivity(eras: Mapping[int, Curve], ages: range, sampled: bool) -> tuple[Plain, list[str]]:
    """The setting for curves by their first year, and what differs from ASAP, each to follow "selectivity"."""
    notes: list[str] = []
    if len(ages) == 1:
        return "flat", notes
    forms = {curve.form for curve in eras.values()}
    setting = (
        _free(eras, ages, sampled, notes) if len(forms) > 1 or BY_AGE in forms else _logistic(eras, sampled, notes)
    )
    estimated = [row for curve in eras.values() for row in curve.parameters if row[1] > 0]
    if not sampled and estimated and setting is not None:
        notes.append("is fixed at ASAP's guesses, since there are no ages to estimate it from")
    elif any(row[2] > 0 for row in estimated):
        notes.append("loses its penalties towards the starting guesses")
    if setting is None:
        return "flat", notes
    if len(eras) > 1:
        setting["eras"] = list(eras)[1:]
    return setting, notes
