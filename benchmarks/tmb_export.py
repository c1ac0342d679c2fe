"""The hake model's data, starts and bounds, written for benchmarks/tmb/hake.R."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from stockbook.families.fitting import ModelProblem

FLEETS = ("us", "canada", "acoustic")
CURVE = ("inflection", "slope", "fall_inflection", "fall_slope")
WALKS = [("us", name) for name in CURVE] + [("canada", name) for name in CURVE[:2]]


def r_code(value: Any) -> str:
    """R runs through an array's first axis fastest, so it sees the axes in reverse order."""
    if isinstance(value, Mapping):
        return "list(" + ", ".join(f"{name} = {r_code(each)}" for name, each in value.items()) + ")"
    if isinstance(value, list):
        return "list(" + ", ".join(map(r_code, value)) + ")"
    array = np.asarray(value, float)
    cells = "c(" + ", ".join(map(repr, array.ravel().tolist())).replace("inf", "Inf") + ")"
    return f"array({cells}, {r_code(array.shape[::-1])})" if array.ndim > 1 else cells


def positions(problem: ModelProblem) -> dict[str, Any]:
    """Where each of the template's parameters lies in Stockbook's vector."""
    at = {name: np.arange(first, first + size) for name, first, size, _ in problem.parameters.shape}
    structure = problem.model.structure
    return {
        "log_M": at["natural_mortality"],
        "log_recruits": at["recruitment"],
        "log_initial": at["initial_numbers"],
        "log_relative_F": np.array([at[f"{name}.relative_fishing"] for name in structure.fisheries]),
        "log_q": np.concatenate([at[f"{name}.catchability"] for name in structure.surveys]),
        "curves": np.array([[at[f"{fleet}.selectivity.{name}"][0] for name in CURVE] for fleet in FLEETS]),
        "walks": np.array([at[f"{fleet}.selectivity.{name}_deviation"] for fleet, name in WALKS]),
        "cells": np.concatenate([at[name] for name, _, _ in structure.curves[0].cells]),
    }


def flat_order(problem: ModelProblem) -> Any:
    return np.concatenate([each.ravel() for each in positions(problem).values()])


def model(problem: ModelProblem) -> dict[str, Any]:
    data, structure, columns = problem.model.data, problem.model.structure, problem.parameters.columns
    at, order, samples = positions(problem), flat_order(problem), [data.ages[fleet] for fleet in FLEETS]
    slopes = at["curves"][2, 1::2]
    arrays = {
        "catch_log_sd": data.catch_log_sd,
        "catch_weight": data.catch_weight,
        "index": data.indices.observed,
        "index_log_sd": data.indices.log_sd,
        "summary_weight": data.summary_weight,
        "spawning_output": data.spawning_output,
        "years": data.modelled.sum(),
        "age": np.array(structure.ages),
        "survey_time": structure.survey_times[0],
        "landed": data.catch,
        "survey_weight": data.indices.weight[0],
        "observed": np.array([sample.observed for sample in samples]),
        "sample_size": np.array([sample.size for sample in samples]),
        "youngest": np.array([sample.pooled[0].ravel() for sample in samples]),
        "oldest": np.array([sample.pooled[1].ravel() for sample in samples]),
        "curve_scale": columns["size"][at["curves"][0]],
        "walk_sd": np.concatenate([data.change_sd[fleet] for fleet in structure.fisheries]),
        "cell_scale": columns["size"][at["cells"][0]],
        "cell_place": np.array([place for _, *place in structure.curves[0].cells]).T,
        "slope_prior": np.array([columns["prior_centre"][slopes], columns["prior_sd"][slopes]]),
    }
    return {
        "data": arrays,
        "parameters": {name: problem.start[each] for name, each in at.items()},
        "phase": problem.phases[order],
        "lower": problem.lower[order],
        "upper": problem.upper[order],
    }


def write(path: Path, work: Mapping[str, Any]) -> None:
    path.write_text(r_code(work) + "\n", encoding="utf-8")
