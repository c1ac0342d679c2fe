"""The chapter's tables. Each takes a `Chapter` and returns a `Table`."""

from stockbook.analyses.averaging.tables import averaging_distributions, averaging_grids, averaging_surfaces
from stockbook.analyses.diagnostics.refit_tables import hindcast, jitter, profiles, retrospective, reweighting
from stockbook.analyses.diagnostics.tables import composition_weights, convergence, fit_by_model, index_tests
from stockbook.analyses.msy.published_tables import published_msy
from stockbook.analyses.msy.tables import msy, msy_intervals, msy_status
from stockbook.analyses.policies.tables import decision_table, policy_summary
from stockbook.analyses.rebuilding.tables import (
    generation_time,
    rebuilding_by_year,
    rebuilding_scenarios,
    rebuilding_sensitivities,
    rebuilding_summary,
)
from stockbook.councils.ices.tables import catch_scenarios
from stockbook.councils.north_pacific.projection_tables import (
    recruitment_periods,
    reference_points,
    scenario,
    scenario_definitions,
    scenario_means,
)
from stockbook.councils.tables import apportionment, risk, status, summary
from stockbook.exhibits.tables.at_age import per_recruit_inputs
from stockbook.exhibits.tables.comparison import (
    fixed_from_files,
    published_agreement,
    published_selectivity,
    published_series,
    published_values,
)
from stockbook.exhibits.tables.data import catches, compositions, data_sources, history, index, sample_sizes
from stockbook.exhibits.tables.estimates import (
    beside_previous,
    model_list,
    numbers_at_age,
    parameters,
    parameters_by_model,
    selectivity,
    series_by_model,
    time_series,
)
from stockbook.families.age_length.tables import fishing_by_season, length_at_age, length_schedules, published_fishing
from stockbook.families.catch_at_age.tables import weights_at_age
from stockbook.families.state_space.tables import catch_at_age, fishing_at_age, state_residuals
from stockbook.families.vpa.tables import sums_of_squares

__all__ = [
    "apportionment",
    "averaging_distributions",
    "averaging_grids",
    "averaging_surfaces",
    "beside_previous",
    "catch_at_age",
    "catch_scenarios",
    "catches",
    "composition_weights",
    "compositions",
    "convergence",
    "data_sources",
    "decision_table",
    "fishing_at_age",
    "fishing_by_season",
    "fit_by_model",
    "fixed_from_files",
    "generation_time",
    "hindcast",
    "history",
    "index",
    "index_tests",
    "jitter",
    "length_at_age",
    "length_schedules",
    "model_list",
    "msy",
    "msy_intervals",
    "msy_status",
    "numbers_at_age",
    "parameters",
    "parameters_by_model",
    "per_recruit_inputs",
    "policy_summary",
    "profiles",
    "published_agreement",
    "published_fishing",
    "published_msy",
    "published_selectivity",
    "published_series",
    "published_values",
    "rebuilding_by_year",
    "rebuilding_scenarios",
    "rebuilding_sensitivities",
    "rebuilding_summary",
    "recruitment_periods",
    "reference_points",
    "retrospective",
    "reweighting",
    "risk",
    "sample_sizes",
    "scenario",
    "scenario_definitions",
    "scenario_means",
    "selectivity",
    "series_by_model",
    "state_residuals",
    "status",
    "summary",
    "sums_of_squares",
    "time_series",
    "weights_at_age",
]
