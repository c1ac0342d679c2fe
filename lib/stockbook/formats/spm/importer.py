"""The standard projection model's input files, as a harvest projection."""

from __future__ import annotations

import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from stockbook.errors import InputError
from stockbook.formats.importing import Imported
from stockbook.formats.spm import declarations, evidence
from stockbook.formats.spm.run_files import Listed, Setup, read_setup, read_stock_list
from stockbook.formats.spm.stock_file import StockFile, parse_stock_file, read_stock_file
from stockbook.reading.positional import Values
from stockbook.reading.text import decode, read_bytes
from stockbook.reading.units import MASS
from stockbook.reading.yaml_edit import Plain

FORMAT = "the standard projection model's inputs (spm.dat, or setup.dat and a catch file, with the stock file)"

_NEW = r"spm\.dat"
_SETUP = r"setup\.dat"
_CATCHES = r".*(spp?_?cat(ch)?).*\.dat"
_USUAL_CATCHES = "spp_catch.dat"
"""The one that the program itself opens."""
_CAP_IN_KT = 5000
"""The yield caps of Alaska's two areas are 800,000 t and 2 million t, so a cap below this is in thousands."""


def _find(folder: Path, pattern: str, depth: int = 3) -> list[Path]:
    """The files with such a name, in any letter case, at the shallowest level that has any."""
    for level in range(depth):
        files = [each for each in sorted(folder.glob("*/" * level + "*")) if re.fullmatch(pattern, each.name, re.I)]
        if found := [each for each in files if each.is_file() and not each.name.startswith("._")]:
            return found
    return []


def _stock_name(path: Path) -> str | None:
    """The name that a stock file opens with. None for any other file."""
    try:
        return str(read_stock_file(path, path.name).options["name"].item())
    except InputError:
        return None


def _is_run_file(path: Path) -> bool:
    return bool(re.fullmatch(f"{_NEW}|{_SETUP}|{_CATCHES}", path.name, re.I))


def recognises(path: Path) -> bool:
    if path.is_dir():
        # Another tool's run may keep a projection in a folder below it.
        return bool(_find(path, f"{_NEW}|{_SETUP}|{_CATCHES}", 1 if any(path.glob("*.sso")) else 2))
    return _is_run_file(path) or _stock_name(path) is not None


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


class _Run(NamedTuple):
    setup: Setup | None
    stocks: list[Listed]
    is_newer: bool
    """Whether the settings are in spm.dat."""
    notes: list[str]


def _older_setup(file: Path) -> Setup:
    """For a time, setup.dat had a tier too."""
    try:
        return read_setup(Values(file, str(file)), with_tier=False)
    except InputError as error:
        try:
            return read_setup(Values(file, str(file)), with_tier=True)
        except InputError:
            raise error from None


def _catch_file(path: Path, folder: Path) -> tuple[Path, list[str]]:
    """The one that the user named, or that goes with the stock file named, or that the program would open."""
    if path.is_file() and re.fullmatch(_CATCHES, path.name, re.I):
        return path, []
    files = _find(folder, _CATCHES, 2)
    if not files:
        raise InputError(f"{path}: the years and catches are missing. Put spm.dat or spp_catch.dat beside this.")
    own = [each for each in files if re.fullmatch(f"{re.escape(path.stem)}_sp_?cat.dat", each.name, re.I)]
    usual = [each for each in files if each.name.casefold() == _USUAL_CATCHES]
    file = _only(own or usual or files, path, "catch files")
    others = ", ".join([each.name for each in files if each != file][:10])
    return file, [f"The catches are those of {file.name}. Not read: {others}."] if others else []


def _read_run(path: Path, folder: Path) -> _Run:
    asks_old = re.fullmatch(f"{_SETUP}|{_CATCHES}", path.name, re.I)
    if (newer := _find(folder, _NEW, 1)) and not asks_old:
        values = Values(newer[0], str(newer[0]))
        joined = read_setup(values, with_tier=True)
        return _Run(joined, read_stock_list(values, joined.first_year), True, [])
    older = _find(folder, _SETUP, 1)
    setup = _older_setup(older[0]) if older else None
    file, notes = _catch_file(path, folder)
    return _Run(setup, read_stock_list(Values(file, str(file)), setup.first_year if setup else None), False, notes)


def _is_renamed(file: Path, listed: Listed) -> bool:
    """Whether a stock file calls its stock by the name of the file that the run lists."""
    return (_stock_name(file) or "").casefold() == PureWindowsPath(listed.file).stem.casefold()


def _chosen(path: Path, folder: Path, stocks: list[Listed]) -> tuple[Listed, Path]:
    """The stock that the user named, or the only one, and its file."""
    names = [PureWindowsPath(each.file).name.casefold() for each in stocks]
    if path.is_file() and not _is_run_file(path):
        if path.name.casefold() in names:
            return stocks[names.index(path.name.casefold())], path
        if renamed := [each for each in stocks if _is_renamed(path, each)]:
            return renamed[0], path
        raise InputError(f"{path}: the run's catches are for {', '.join(names[:10])}, not this file. Name that.")
    if len(stocks) > 1:
        raise InputError(f"{path}: the run has {len(stocks)} stocks. Name one's file: {', '.join(names[:10])}.")
    (listed,) = stocks
    parts = [part for part in PureWindowsPath(listed.file).parts if re.fullmatch(r"\w[\w.-]{0,200}", part)]
    if parts and (exact := folder.joinpath(*parts[-5:])).is_file():
        return listed, exact
    files = _find(folder, re.escape(PureWindowsPath(listed.file).name))
    files = files or [each for each in _find(folder, r".*\.(dat|prj)") if _is_renamed(each, listed)]
    if not files:
        raise InputError(f'{path}: the stock file "{listed.file[:80]}" is missing. Copy it into {folder}.')
    return listed, _only(files, path, "stock files of that name")


def _with_declarations(folder: Path, file: Path) -> tuple[StockFile, bytes]:
    """The stock file and its copy, which gains the declarations that were kept beside it."""
    content = read_bytes(file, str(file))
    stock = read_stock_file(file, str(file))
    catch_weight = stock.schedules.pivot_table("catch_weight", "sex", "age").to_numpy()
    if "unit" in stock.options or not (declared := declarations.beside(folder, file, catch_weight)):
        return stock, content
    text = f"{decode(content, str(file))}\n{declared.as_comments()}"
    return parse_stock_file(text, str(file)), text.encode()


def _unit(stock: StockFile, listed: Listed) -> tuple[str | None, str]:
    """The unit of catch and biomass, and what shows it. None where nothing does."""
    biomass = evidence.biomass(stock.schedules)
    if biomass >= evidence.LARGEST_KT:
        return "t", f"Catch and biomass are in tonnes, as the stock's biomass of {biomass:,.0f} shows."
    in_thousands = "Catch and biomass are in thousands of tonnes, as {} shows. The catches below are in tonnes."
    if evidence.has_too_few_fish_for_tonnes(stock.schedules, stock.recruitments):
        mean = stock.recruitments["value"].mean()
        return "kt", in_thousands.format(f"a mean recruitment of {mean:.3g} with a biomass of {biomass:,.0f}")
    if listed.scalar == 1000:
        return "t", "Catch and biomass are in tonnes, as the population scalar of 1,000 shows."
    cap = listed.optimum_yield or 0
    if 0 < cap < _CAP_IN_KT and max(listed.catches.values(), default=0) <= cap:
        return "kt", in_thousands.format(f"a yield cap of {cap:,.0f} with a biomass of {biomass:,.0f}")
    return None, (
        "The files do not show whether catch and biomass are in tonnes or thousands of tonnes. They are taken as "
        "tonnes, with a question until the model's unit is set."
    )


def _recruits(stock: StockFile, is_newer: bool) -> tuple[str, str]:
    """What the recruitments of a two-sex file count, and what shows it."""
    programs = "per-sex" if is_newer else "total"
    shown = evidence.recruits(stock.schedules, stock.recruitments)
    if shown is None:
        return programs, (
            f"Recruitments were taken as {programs}, as the {'newer' if is_newer else 'older'} program takes them. "
            "Check this: the other reading changes B100% by a factor of two."
        )
    counted = "both sexes together" if shown == "total" else "one sex"
    note = f"Recruitments are {shown}, since the last ones match the numbers at age of {counted}."
    if shown != programs:
        note += f" The program took them as {programs}, so its B100% is {'twice' if is_newer else 'half'} this one."
    return shown, note


def _conventions(stock: StockFile, listed: Listed, is_newer: bool) -> tuple[dict[str, Plain], list[str]]:
    """The model's settings for what the values count, and a note on each."""
    options = stock.options.iloc[0]
    has_two_sexes = stock.schedules["sex"].any()
    settings: dict[str, Plain]
    if "unit" in options:
        settings = {"unit": options["unit"], "weight_unit": "kg", "first_age": int(options["first_age"])}
        if has_two_sexes:
            settings["recruits"] = options["recruits"]
        return settings, ["The units, ages, population weights and basis of recruitment are those that are declared."]
    unit, reason = _unit(stock, listed)
    settings = {"unit": unit} if unit else {}
    settings["weight_unit"] = evidence.weight_unit(stock.schedules)
    heaviest = stock.schedules["spawning_weight"].max()
    notes = [reason, f"Weights at age reach {heaviest:,.4g}, so they are in {settings['weight_unit']}."]
    if has_two_sexes:
        settings["recruits"], reason = _recruits(stock, is_newer)
        notes.append(reason)
        if is_newer and settings["recruits"] == "per-sex":
            notes.append("That program overstates the CV of per-sex recruitment. Here it is the recruitments' own.")
    return settings, notes


def _advice(setup: Setup | None, listed: Listed, stock: StockFile, unit: str) -> tuple[dict[str, Plain], list[str]]:
    """The advice block, and what a reader of the chapter must be warned of."""
    options = stock.options.iloc[0]
    cautions = []
    tier = 1 if setup and setup.tier == 1 else 3
    catches = {year: round(catch * MASS[unit], 8) for year, catch in listed.catches.items()}
    advice: dict[str, Plain] = {"tier": tier, "catches": catches, "catch_scenarios": [1, 2, 3, 4, 5]}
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
    return advice, cautions


def convert(path: Path) -> Imported:
    folder = _run_folder(path)
    run = _read_run(path, folder)
    listed, file = _chosen(path, folder, run.stocks)
    stock, content = _with_declarations(folder, file)
    first_year = run.setup.first_year if run.setup else min(listed.catches)
    conventions, notes = _conventions(stock, listed, run.is_newer)
    model: dict[str, Plain] = {"family": "projection-model", "file": "stock.dat", "year": first_year, **conventions}
    notes += run.notes
    if file.name.casefold() != PureWindowsPath(listed.file).name.casefold():
        notes.append(f"{file.name} stands for {listed.file[:80]}, which is missing, since it has that stock's name.")
    if spare := listed.spare_years:
        years = f"{spare[0]}-{spare[-1]}" if len(spare) > 1 else spare[0]
        notes.append(
            f"The catches listed for {years} lie beyond the file's stated count, so the program does not read them "
            "and they are not used. To assume any, add it to advice.catches, in tonnes."
        )
    if listed.catches:
        year = first_year
        notes.append(f"The assessment year is {year}, the files' first. For a later one, raise the top-level year.")
    else:
        year = first_year - 1
        notes.append(f"The files fix no catch, so the advice is for their first year, {first_year}.")
    notes.append(
        "Not carried over: the list of alternatives, the TAC model, the yield limits and the population scalar."
    )
    advice, cautions = _advice(run.setup, listed, stock, str(conventions.get("unit", "t")))
    if cautions:
        advice["caution"] = " ".join(cautions)
    return Imported(
        "the standard projection model's inputs",
        {"year": year, "models": {"base": model}, "advice": advice},
        {"stock.dat": content},
        (*notes, *cautions),
        "harvest-projection",
    )
