"""starter.ss: the names of the other files, and the options that bear on the objective."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis_inputs.words import Words, beside, lacking


class Starter(NamedTuple):
    data: Path
    control: Path
    reads_par: bool
    all_priors: bool
    """Those of fixed parameters count too."""
    soft_bounds: bool
    last_phase: int
    summary_age: int
    fishing_report: int
    fishing_ages: tuple[int, int] | None


def _named_file(words: Words, folder: Path, what: str) -> Path:
    name = words.word(f"the name of the {what} file")
    if found := beside(folder, name):
        return found
    raise InputError(f'{words.place}: there is no {what} file "{name[:80]}" in this folder. Copy it in.')


def read_starter(path: Path) -> Starter:
    words = Words(path)
    data = _named_file(words, path.parent, "data")
    control = _named_file(words, path.parent, "control")
    reads_par = words.whole("the choice of starting values") > 0
    words.real("the detail of the display")
    if words.whole("the detail of the report") == 3:
        while words.real("the list of reports") != -999:
            pass
    words.reals("the choices of checks and traces", 3)
    all_priors = words.whole("the choice of priors on fixed parameters") > 0
    soft_bounds = words.whole("the choice of soft bounds") > 0
    words.real("the number of bootstrap files")
    last_phase = words.whole("the last phase")
    words.reals("the settings of MCMC, jitter and reported years", 5)
    words.reals("the further reported years", words.whole("the number of further reported years", 0, 1000))
    words.real("the criterion of convergence")
    if words.whole("the retrospective year") != 0:
        raise lacking(words.place, "its last years set aside (use 0, and diagnostics.retrospective for peels)")
    summary_age = words.whole("the summary age", 0, 300)
    words.reals("the basis of depletion and SPR", 3)
    fishing_report = words.whole("the basis of reported F")
    ages = None
    if fishing_report in (4, 5):
        ages = (words.whole("the first age of reported F"), words.whole("the last age of reported F"))
    words.real("the scale of reported F")
    if words.real("the detail of MCMC") == 999:
        raise lacking(words.place, "the layout of version 3.24 (convert it with ss_trans)")
    words.real("the tolerance of the age-length key")
    if not any(words.real("the closing 3.30") == 3.3 for _ in range(3)):
        raise words.refuse("the closing 3.30 should stand here. Look above for a value too many or too few.")
    return Starter(data, control, reads_par, all_priors, soft_bounds, last_phase, summary_age, fishing_report, ages)
