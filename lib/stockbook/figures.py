"""The chapter's figures. Each takes a `Chapter` and returns a `Figure`."""

from stockbook.analyses.averaging.figures import averaging_catch, averaging_distributions, averaging_profile
from stockbook.analyses.diagnostics.figures import hindcast, profile, retrospective, self_test
from stockbook.analyses.diagnostics.leaving_out.figures import leave_out
from stockbook.analyses.msy.figures import against_msy, kobe, stock_recruit
from stockbook.analyses.rebuilding.figures import (
    net_maternity,
    rebuilding_by_fishing,
    rebuilding_by_year,
    rebuilding_trajectories,
)
from stockbook.councils.ices.figures import stock_development
from stockbook.councils.north_pacific.figures import catch_to_biomass, phase_plane, projections
from stockbook.exhibits.figures.at_age import age_compositions, selectivity_by_year
from stockbook.exhibits.figures.biology import biology, recruitment_curve, recruitment_deviations
from stockbook.exhibits.figures.comparison import published_selectivity, published_series
from stockbook.exhibits.figures.compositions import composition_fits, composition_residuals, compositions_by_year
from stockbook.exhibits.figures.data import catches, data_sources
from stockbook.exhibits.figures.estimates import recruitment, series_by_model, time_series
from stockbook.exhibits.figures.fits import index_fits, index_residuals
from stockbook.exhibits.figures.selectivity import selectivity
from stockbook.exhibits.figures.status import stock_status
from stockbook.families.age_length.figures import life_history
from stockbook.families.state_space.figures import fitted_catch, one_step_residuals, process_residuals
from stockbook.families.survey_smoother.figures import smoothed_biomass

__all__ = [
    "against_msy",
    "age_compositions",
    "averaging_catch",
    "averaging_distributions",
    "averaging_profile",
    "biology",
    "catch_to_biomass",
    "catches",
    "composition_fits",
    "composition_residuals",
    "compositions_by_year",
    "data_sources",
    "fitted_catch",
    "hindcast",
    "index_fits",
    "index_residuals",
    "kobe",
    "leave_out",
    "life_history",
    "net_maternity",
    "one_step_residuals",
    "phase_plane",
    "process_residuals",
    "profile",
    "projections",
    "published_selectivity",
    "published_series",
    "rebuilding_by_fishing",
    "rebuilding_by_year",
    "rebuilding_trajectories",
    "recruitment",
    "recruitment_curve",
    "recruitment_deviations",
    "retrospective",
    "selectivity",
    "selectivity_by_year",
    "self_test",
    "series_by_model",
    "smoothed_biomass",
    "stock_development",
    "stock_recruit",
    "stock_status",
    "time_series",
]
