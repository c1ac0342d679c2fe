"""Stock Synthesis models as integrated ones, beside what that program found."""

import re
from collections import Counter

from small_runs import written
from stockbook.families.fitting import ModelProblem
from stockbook.formats.stock_synthesis_inputs.importer import convert

COMPONENTS = {
    "catch": "Catch",
    "initial_catch": "Equil_catch",
    "index": "Survey",
    "discards": "Discard",
    "mean_sizes": "Mean_body_wt",
    "lengths": "Length_comp",
    "ages": "Age_comp",
    "sizes": "SizeFreq",
    "size_at_age": "Size_at_age",
    "recruitment": "Recruitment",
    "initial_regime": "InitEQ_regime",
    "forecast_recruitment": "Forecast_Recruitment",
    "priors": "Parm_priors",
    "soft_bounds": "Parm_softbounds",
    "parameter_deviations": "Parm_devs",
    "f_ballpark": "F_Ballpark",
    "crash_penalty": "Crash_Pen",
}


def converted_run(project, source, *, stored_starts=True):
    found = convert(source)
    base = found.settings["models"]["base"]
    if not stored_starts:
        base["data"].pop("starts", None)
    advice = {"council": found.council, **found.settings["advice"]}
    return written(project, found.settings | {"models": {"base": base}, "advice": advice}, found.files)


def summary(folder):
    """The numbers that follow each label of ss_summary.sso."""
    lines = (folder / "ss_summary.sso").read_text(encoding="latin-1").splitlines()
    rows = [line.split() for line in lines if line.strip() and line[0] != "#"]
    return {row[0]: [float(word) for word in row[1:] if re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", word)] for row in rows}


def stored_total(folder):
    return float(re.search(r"Objective function value = *(\S+)", (folder / "ss3.par").read_text())[1])


def components_at_start(inputs):
    """Under Stock Synthesis's names."""
    problem = ModelProblem(inputs)
    found = Counter()
    for name, value in problem.objective.outcome(problem.start).likelihood.items():
        found[COMPONENTS[name.partition(":")[0]]] += float(value)
    return found
