"""The par file: every parameter's value at the end of a run."""

from __future__ import annotations

import math
import re
from pathlib import Path

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis_inputs.control_file import ControlFile
from stockbook.reading.positional import MOST_BYTES
from stockbook.reading.text import read_text

NAMES = ("ss3.par", "ss.par")
_LABEL = re.compile(r"#\s*([A-Za-z_]\w*)(?:\[\d+\])?\s*:")


def _groups(path: Path) -> dict[str, list[float]]:
    """The values under each label, with those of a numbered series end to end."""
    groups: dict[str, list[float]] = {}
    values: list[float] = []
    for number, line in enumerate(read_text(path, str(path), MOST_BYTES).split("\n"), 1):
        if label := _LABEL.match(line.strip()):
            values = groups.setdefault(label[1].replace("SR_parm", "SRparm"), [])
        for word in line.partition("#")[0].replace(",", " ").split():
            try:
                values.append(float(word))
            except ValueError:
                values.append(math.nan)
            if not abs(values[-1]) < 1e100:
                raise InputError(f'{path}, line {number}: "{word[:40]}" is not a number. Run the model again.')
    return groups


def read_par(path: Path, control: ControlFile, horizon: int, fishing_rates: int) -> None:
    """Give the lines and deviations their stored values. `fishing_rates` is the number of F parameters."""
    groups = _groups(path)
    recruitment = control.recruitment
    deviating = [line for line in control.lines if line.deviation_years]
    main = recruitment.main if recruitment.kind else range(0)
    late = range(recruitment.main.stop, horizon + 1) if recruitment.kind else range(0)
    groups["recdev"] = groups.get("recdev1", []) + groups.get("recdev2", [])
    years = {"recdev_early": recruitment.early, "recdev": main, "Fcast_recruitments": late}
    counts = {name: len(each) for name, each in (control.groups | years).items()}
    counts |= {"F_rate": fishing_rates, "parm_dev": sum(len(line.deviation_years) for line in deviating)}
    for name, count in counts.items():
        if (found := len(groups.setdefault(name, []))) != count and (count or name != "Fcast_recruitments"):
            raise InputError(f"{path}: it has {found} values of {name}, where the other files call for {count}.")
    for name, lines in control.groups.items():
        for line, value in zip(lines, groups[name], strict=True):
            line.stored = value
    for name, each in years.items():
        recruitment.stored |= dict(zip(each, groups[name], strict=False))
    control.fishing.stored = groups["F_rate"]
    deviations = iter(groups["parm_dev"])
    for line in deviating:
        line.stored_deviations = [next(deviations) for _ in line.deviation_years]
