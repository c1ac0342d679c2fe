"""The `advice` block of a run's own rule in a new parameter file."""

from __future__ import annotations

from stockbook.councils.general.starting import has_reference_point, offered_rule
from stockbook.councils.starting import Start
from stockbook.formats.importing import Imported
from stockbook.reading.yaml_edit import Plain
from stockbook.registry import COUNCILS


def start(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    others = ", ".join(name for name in COUNCILS if name != "own")
    if imported is None and has_reference_point(offered_rule(offered)):
        return Start(offered)
    if imported is None or imported.council != "own":
        prompt = f"These files bring no rule. State one under rule, or choose a council: {others}."
        return Start(offered, (prompt,), ("rule: {target: spr, level: 0.4, buffer: 0.75}",))
    if imported.advice_year is None:
        return Start(offered, (f"The run gives no ABC of its own. Choose a council: {others}.",))
    return Start(offered, hints=(f"The limits are the run's own. The other councils are {others}.",))
