"""A tier that is written like 3a in a table of results, as the rows `tier` and `sub_tier`."""

from __future__ import annotations

import re

from stockbook.reading.columns import plain
from stockbook.reading.matching import Matched
from stockbook.results.advice import SUB_TIERS

_TIER = re.compile(rf"(?i)(?:tier )?([1-6]) ?([{SUB_TIERS}]?)")


def part_tiers(matched: Matched) -> None:
    """Leave the number in each row of tiers, and add a row on the same line for the letters."""
    sheet = matched.sheet
    quantity = matched.named["quantity"]
    values = matched.heads or [matched.named["value"]]
    for at in [at for at, name in enumerate(quantity.cells) if plain(name) == "tier"]:
        tiers = [_TIER.fullmatch(each.cells[at]) for each in values]
        if not any(tier and tier[2] for tier in tiers):
            continue
        sheet.lines.append(sheet.lines[at])
        for each in sheet.fields:
            each.cells.append(each.cells[at])
        quantity.cells[-1] = "sub_tier"
        for each, tier in zip(values, tiers, strict=True):
            each.cells[at] = tier[1] if tier else each.cells[at]
            each.cells[-1] = str(SUB_TIERS.index(tier[2].lower()) + 1) if tier and tier[2] else ""
