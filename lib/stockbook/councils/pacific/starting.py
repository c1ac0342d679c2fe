"""The Pacific Council's `advice` block in a new parameter file."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import cast

from stockbook.councils.general.starting import has_reference_point, offered_rule
from stockbook.councils.pacific import terms
from stockbook.councils.starting import Start
from stockbook.formats.importing import Imported
from stockbook.reading.yaml_edit import Plain

_KEPT = ("catches", "caps_from", "cap_basis", "fleet_caps", "cap", "groups", "allocations")
_P_STARS = (0.45, 0.4, 0.35, 0.3, 0.25)
_DECISION = "decision: {low: low-m, high: high-m, p_stars: [0.4]}  # low and high name other models of this file"


def _category(buffers: Mapping[int, float], year: int) -> dict[str, Plain]:
    """The category and P* whose buffers these are, if there are such."""
    for category, p_star in product(terms.SIGMA, _P_STARS):
        ours = {each: terms.buffer(p_star, terms.SIGMA[category], terms.SIGMA_GROWTH, each - year) for each in buffers}
        if all(abs(ours[each] - buffers[each]) < 5e-4 for each in buffers):
            return {"category": category, "p_star": p_star}
    return {}


def _proxy(rule: Mapping[str, Plain]) -> tuple[dict[str, Plain], str]:
    if rule.get("target") != "spr":
        return {"group": "rockfish"}, f"Give the stock's group: {', '.join(terms.SPR)}. Rockfish is a placeholder."
    if rule["level"] == terms.SPR["flatfish"]:
        return {"group": "flatfish"}, "The run's SPR target is that for flatfish, so the 25-5 rule applies. Check that."
    return {"spr": rule["level"]}, "The SPR target is the run's. The 40-10 rule applies; for a flatfish, add the group."


def start(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    run = offered_rule(offered)
    advice, about_proxy = _proxy(run)
    prompts = [about_proxy]
    rule = {key: run[key] for key in _KEPT if key in run}
    given_for_two_years = year + 3 if "catches" in run else year + 1
    first = (imported.advice_year if imported else None) or given_for_two_years
    assessed = max(year, first - 2)
    given = run.get("buffer", 1)
    by_year = cast("dict[int, float]", given) if isinstance(given, Mapping) else {}
    buffers = {each: value for each, value in by_year.items() if each >= first}
    is_buffered = has_reference_point(run) and any(each != 1 for each in (buffers.values() if by_year else [given]))
    if is_buffered and buffers and (matched := _category(buffers, assessed)):
        advice |= matched
        prompts.append("The category and P* are those that give the run's buffers. Check them.")
    elif is_buffered:
        rule["buffer"] = given
        prompts.append("The buffer is the run's. For the Council's, replace rule.buffer by category and p_star.")
    else:
        advice |= {"category": 1, "p_star": terms.HIGHEST_P_STAR}
        prompts.append("Give the stock's category and the Council's P*. These are placeholders.")
    notes = []
    if is_buffered and run.get("buffer_on") == "fishing":
        rule["buffer_on"] = "fishing"
        notes.append("The run applies its buffer to F, and so does this file. The Council's applies to the OFL.")
    if has_reference_point(run) and run.get("ramp") == "catch":
        rule["ramp_on"] = "fishing"
    if first == year + 1:
        prompts.append("Give the catches expected before the new limits take effect, under catches.")
    prompts.append("Name the models of the low and high states of nature, under decision.")
    shared = {key: value for key, value in offered.items() if key != "rule"}
    hints = (_DECISION, *([f"catches: {{{first}: 1000, {first + 1}: 1000}}"] if first == year + 1 else []))
    return Start(advice | shared | ({"rule": rule} if rule else {}), tuple(prompts), hints, tuple(notes), assessed)
