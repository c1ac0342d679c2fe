"""The ICES `advice` block in a new parameter file."""

from __future__ import annotations

from collections.abc import Mapping

from stockbook.councils.starting import Start, is_fitted, year_after_the_catches
from stockbook.formats.importing import Imported
from stockbook.reading.yaml_edit import Plain

_PROMPT = "Give the reference points of the stock's last benchmark. Until the first three are here, no advice is given."


def start(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    advice = dict(offered)
    notes = []
    if imported:
        year = year_after_the_catches(imported)
        notes.append(f"The intermediate year is {year}, at the status quo F, and the advice is for {year + 1}.")
        notes.append('The files hold no reference points. Give them under "advice".')
        if ages := imported.settings["models"]["base"].get("fishing_ages"):
            advice["fishing_ages"] = ages
        if isinstance(catches := advice.get("catches"), Mapping):
            advice["catches"] = {int(each): catch for each, catch in catches.items() if int(each) <= year}
    prompts = [_PROMPT]
    if "fishing_ages" not in advice:
        where = "here and in the model" if is_fitted(imported) else "here"
        prompts.append(f'If their F is a mean over ages, say which {where}, as in "fishing_ages: 3-6".')
    if is_fitted(imported):
        advice["uncertainty"] = True
    hints = (
        "fmsy:",
        "btrigger:  # MSY Btrigger, in tonnes",
        "blim:",
        "bpa:  # this and the next four add scenarios",
        "fmsy_lower:",
        "fmsy_upper:",
        "fpa:",
        "flim:",
        f"tac: {{{year}: 1000}}  # for the scenarios that change it",
        f"past_advice: {{{year}: 1000}}",
        f"catches: {{{year}: 1000}}  # in place of the status quo F, as where the TAC binds",
    )
    return Start(advice, tuple(prompts), hints, tuple(notes), year, projects_own_year=True)
