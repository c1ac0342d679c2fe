"""The standard projection model's input files, as a harvest projection."""

from __future__ import annotations

import re
from pathlib import Path, PureWindowsPath

from stockbook.errors import InputError
from stockbook.formats.importing import Imported
from stockbook.formats.spm.run_files import Listed, Setup, read_setup, read_stock_list
from stockbook.formats.spm.stock_file import StockFile, read_stock_file
from stockbook.reading.positional import Values
from stockbook.reading.text import read_bytes
from stockbook.reading.yaml_edit import Plain

FORMAT = "the standard projection model's inputs (spm.dat, or setup.dat and a catch file, with the stock file)"

_NEW = r"spm\.dat"
_SETUP = r"setup\.dat"
_CATCHES = r".*(spp?_?cat(ch)?).*\.dat"
_HEAVIEST_KG = 150
"""A stock file with a weight above this is taken to be in grams."""


def _find(folder: Path, pattern: str, depth: int = 3) -> list[Path]:
    """The files with such a name, in any letter case, at the shallowest level that has any."""
    for level in range(depth):
        files = [each for each in sorted(folder.glob("*/" * level + "*")) if re.fullmatch(pattern, each.name, re.I)]
        if found := [each for each in files if each.is_file() and not each.name.startswith("._")]:
            return found
    return []


def _is_stock_file(path: Path) -> bool:
    try:
        read_stock_file(path, path.name)
    except InputError:
        return False
    return True


def _is_run_file(path: Path) -> bool:
    return bool(re.fullmatch(f"{_NEW}|{_SETUP}|{_CATCHES}", path.name, re.I))


def recognises(path: Path) -> bool:
    if path.is_dir():
        # Another tool's run may keep a projection in a folder below it.
        return bool(_find(path, f"{_NEW}|{_SETUP}|{_CATCHES}", 1 if any(path.glob("*.sso")) else 2))
    return _is_run_file(path) or _is_stock_file(path)


def _only(files: list[Path], named: Path, what: str) -> Path:
    if named not in files and len(files) > 1:
        raise InputError(f"{named}: there are several {what}. Name one of: {', '.join(map(str, files[:10]))}.")
    return named if named in files else files[0]


def _run_folder(path: Path) -> Path:
    """The folder of spm.dat or setup.dat, which may stand above a file that the user names."""
    if path.is_dir():
        found = _find(path, f"{_NEW}|{_SETUP}", 2)
        folders = list(dict.fromkeys(each.parent for each in found))
        return _only(folders, path, "runs") if folders else path
    beside = path.absolute().parent
    return next((each for each in (beside, beside.parent) if _find(each, f"{_NEW}|{_SETUP}", 1)), beside)


def _read_run(path: Path, folder: Path) -> tuple[Setup | None, list[Listed], bool]:
    """The run's settings, its stocks, and whether the layout is the newer one."""
    asks_old = re.fullmatch(f"{_SETUP}|{_CATCHES}", path.name, re.I)
    if (newer := _find(folder, _NEW, 1)) and not asks_old:
        values = Values(newer[0], str(newer[0]))
        joined = read_setup(values, with_tier=True)
        return joined, read_stock_list(values, joined.first_year), True
    older = _find(folder, _SETUP, 1)
    setup = read_setup(Values(older[0], str(older[0])), with_tier=False) if older else None
    lists = [path] if path.is_file() and re.fullmatch(_CATCHES, path.name, re.I) else _find(folder, _CATCHES, 2)
    if not lists:
        raise InputError(f"{path}: the years and catches are missing. Put spm.dat or spp_catch.dat beside this.")
    file = _only(lists, path, "catch files")
    return setup, read_stock_list(Values(file, str(file)), setup.first_year if setup else None), False


def _chosen(path: Path, folder: Path, stocks: list[Listed]) -> tuple[Listed, Path]:
    """The stock that the user named, or the only one, and its file."""
    names = [PureWindowsPath(each.file).name.casefold() for each in stocks]
    if path.is_file() and not _is_run_file(path):
        if path.name.casefold() not in names:
            raise InputError(f"{path}: the run's catches are for {', '.join(names[:10])}, not this file. Name that.")
        return stocks[names.index(path.name.casefold())], path
    if len(stocks) > 1:
        raise InputError(f"{path}: the run has {len(stocks)} stocks. Name one's file: {', '.join(names[:10])}.")
    parts = [part for part in PureWindowsPath(stocks[0].file).parts if re.fullmatch(r"\w[\w.-]{0,200}", part)]
    if parts and (exact := folder.joinpath(*parts[-5:])).is_file():
        return stocks[0], exact
    if not (files := _find(folder, re.escape(PureWindowsPath(stocks[0].file).name))):
        raise InputError(f'{path}: the stock file "{stocks[0].file[:80]}" is missing. Copy it into {folder}.')
    return stocks[0], _only(files, path, "stock files of that name")


def _advice(setup: Setup | None, listed: Listed, stock: StockFile) -> tuple[dict[str, Plain], list[str]]:
    """The advice block, and what a reader of the chapter must be warned of."""
    options = stock.options.iloc[0]
    cautions = []
    tier = 1 if setup and setup.tier == 1 else 3
    advice: dict[str, Plain] = {"tier": tier, "catches": listed.catches, "catch_scenarios": [1, 2, 3, 4, 5]}
    if options["sea_lion_prey"]:
        advice["sea_lion_prey"] = True
    if options["author_share"] < 1:
        advice["share_of_max"] = float(options["author_share"])
        if listed.abc_multiplier < 1:
            cautions.append(f"The ABC multiplier of {listed.abc_multiplier:g} is not applied on top of the author's F.")
    elif listed.abc_multiplier < 1:
        advice["reduction"] = round(1 - listed.abc_multiplier, 10)
    if listed.scenario_4_spr is None:
        advice |= {"scenario_3": {"share_of_max": 0.5}, "scenario_4": {"f": float(options["recent_f"])}}
    else:
        advice["scenario_4"] = {"spr": round(100 * listed.scenario_4_spr, 8)}
    advice["horizon"] = max(setup.years - 1 if setup else 0, len(listed.catches), 13)
    if setup and setup.draws > 1000:
        advice["draws"] = setup.draws
    if setup and setup.recruitment_form != 1:
        cautions.append("The files ask for a stock-recruit curve, but recruits are drawn from past recruitment.")
    if 100 < (listed.optimum_yield or 0) < 5000:
        cautions.append(
            f"The files cap all catches at {listed.optimum_yield:,.0f}, which suggests thousands of tonnes, but they "
            "were read as tonnes. If so, set the model's unit to kt and multiply the catches by 1,000."
        )
    return advice, cautions


def convert(path: Path) -> Imported:
    folder = _run_folder(path)
    setup, stocks, newer = _read_run(path, folder)
    listed, file = _chosen(path, folder, stocks)
    stock = read_stock_file(file, str(file))
    year = min(listed.catches)
    weight_unit = "g" if stock.schedules["spawning_weight"].max() > _HEAVIEST_KG else "kg"
    model: dict[str, Plain] = {
        "family": "projection-model",
        "file": "stock.dat",
        "year": year,
        "unit": "t",
        "weight_unit": weight_unit,
    }
    notes = [
        f"The files declare no units. Catch and biomass were taken as tonnes, and weights as {weight_unit}.",
        f"The assessment year is {year}, the files' first. For a later year's projection, raise the top-level year.",
        "Not carried over: the list of alternatives, the TAC model, the yield limits and the population scalar.",
    ]
    if stock.schedules["sex"].any():
        model["recruits"] = "per-sex" if newer else "total"
        notes.append(
            f"Recruitments were taken as {model['recruits']}, as the {'newer' if newer else 'older'} program "
            "takes them. Check this: the other reading changes B100% by a factor of two."
        )
        if newer:
            notes.append("That program overstates the CV of per-sex recruitment. Here it is the recruitments' own.")
    advice, cautions = _advice(setup, listed, stock)
    if cautions:
        advice["caution"] = " ".join(cautions)
    return Imported(
        "the standard projection model's inputs",
        {"year": year, "models": {"base": model}, "advice": advice},
        {"stock.dat": read_bytes(file, str(file))},
        (*notes, *cautions),
        "harvest-projection",
    )
