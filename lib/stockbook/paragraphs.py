"""Sentences that must follow the results. Each takes a `Chapter` and returns Markdown, or a passage for `show`."""

from stockbook.analyses.bridging.paragraphs import bridging
from stockbook.analyses.msy.paragraphs import msy_method, msy_status
from stockbook.analyses.policies.paragraphs import policies
from stockbook.analyses.rebuilding.paragraphs import (
    rebuilding_method,
    rebuilding_rate,
    rebuilding_sensitivities,
    rebuilding_times,
)
from stockbook.analyses.steepness.paragraphs import steepness
from stockbook.councils.ices.paragraphs import stock_development
from stockbook.councils.paragraphs import harvest_rule, recommendation, status
from stockbook.exhibits.methods.description import model_description
from stockbook.exhibits.paragraphs.checks import failed_checks
from stockbook.exhibits.paragraphs.decision import decision
from stockbook.exhibits.paragraphs.disclosures import choices, confirmations
from stockbook.exhibits.paragraphs.outline_advice import harvest_advice, opening, summary_of_results
from stockbook.exhibits.paragraphs.outline_parts import (
    biology,
    catch_history,
    diagnostics,
    estimates,
    input_data,
    latest_data,
    model_fits,
    posterior,
)
from stockbook.exhibits.paragraphs.uncertainty import largest_uncertainty

__all__ = [
    "biology",
    "bridging",
    "catch_history",
    "choices",
    "confirmations",
    "decision",
    "diagnostics",
    "estimates",
    "failed_checks",
    "harvest_advice",
    "harvest_rule",
    "input_data",
    "largest_uncertainty",
    "latest_data",
    "model_description",
    "model_fits",
    "msy_method",
    "msy_status",
    "opening",
    "policies",
    "posterior",
    "rebuilding_method",
    "rebuilding_rate",
    "rebuilding_sensitivities",
    "rebuilding_times",
    "recommendation",
    "status",
    "steepness",
    "stock_development",
    "summary_of_results",
]
