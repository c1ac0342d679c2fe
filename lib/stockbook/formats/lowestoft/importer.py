"""A set of ICES Lowestoft files, as a state-space model that follows SAM's configuration, and a VPA beside it."""

from __future__ import annotations

from pathlib import Path

from stockbook.errors import InputError
from stockbook.formats.conversion import ADVICE_NOTE, Files, run_settings
from stockbook.formats.importing import Imported
from stockbook.formats.lowestoft.folder import NEEDED, Folder, files_beside, named, read_folder
from stockbook.formats.lowestoft.state_space import Conversion
from stockbook.formats.lowestoft.vpa import vpa_model
from stockbook.reading.yaml_edit import Plain

FORMAT = "ICES Lowestoft files (the folder with cn.dat, cw.dat, sw.dat, mo.dat, nm.dat, survey.dat and any model.cfg)"


def recognises(path: Path) -> bool:
    files = files_beside(path)
    found = [named(files, role) for role in NEEDED]
    is_part = any(path in each for each in found) or path.suffix.lower() == ".cfg"
    return (path.is_dir() or is_part) and (bool(named(files, "catch")) or sum(map(bool, found)) > 2)


def _opening(folder: Folder) -> list[str]:
    stated = folder.configuration
    if stated.rows:
        origin = (
            f"The model follows SAM's {Path(stated.shown).name}. That cannot say which parameters were fixed in R: "
            'give any under "hold".'
        )
    else:
        origin = "The files hold data and no model.cfg, so the model is state-space with SAM's default settings."
    if not folder.weights:
        origin += " If observations were weighted, add a weights.csv of year, fleet (1 is the catch), age and weight."
    return [origin, "Catch is taken to be in thousands of fish and weights in kg. Spawning biomass counts both sexes."]


def _vpa(folder: Folder, files: Files) -> tuple[dict[str, dict[str, Plain]], list[str]]:
    """The second model, if the data allow it, and the notes on it."""
    notes: list[str] = []
    own = Files()
    try:
        model = vpa_model(folder, own, notes)
    except InputError as error:
        return {}, [f"There is no VPA for comparison: {str(error).removeprefix(f'{folder.path}: ')}"]
    files.update(own)
    return {"vpa": model}, [f'A VPA is the second model, "vpa", for comparison only. {" ".join(notes)}']


def convert(path: Path) -> Imported:
    folder = read_folder(path)
    files = Files()
    made = Conversion(folder, files)
    settings = run_settings(made.model(), made.years[-1])
    second, of_second = _vpa(folder, files)
    settings["models"] |= second
    notes = (*_opening(folder), *made.notes, *folder.notes, *of_second, ADVICE_NOTE)
    return Imported(
        "ICES Lowestoft files", settings, dict(files), notes, council="ices", last_catch_year=made.last_catch_year
    )
