"""The state-space alternative to an imported ASAP model, on the same tables."""

from __future__ import annotations

from collections.abc import Mapping

from stockbook.reading.yaml_edit import Plain

NAME = "state-space"
NOTE = (
    f'The second model, "{NAME}", is as WHAM would fit the file, with random numbers at all ages. It is for comparison '
    f'until you set "recommended: {NAME}".'
)
_MOST_AGES = 20
"""With more, the fit would be most of a build's time."""


def alternative(base: Mapping[str, Plain], ages: range, years: range) -> dict[str, dict[str, Plain]]:
    """The model by its name; empty where the file has no survey, or too few years or too many ages."""
    if not base["surveys"] or len(years) < 10 or len(ages) > _MOST_AGES:
        return {}
    own: dict[str, Plain] = {"family": NAME, "label": "State-space", "for_comparison": True}
    shared = {key: value for key, value in base.items() if key not in ("family", "initial")}
    return {NAME: own | shared | {"recruitment": "mean"}}
