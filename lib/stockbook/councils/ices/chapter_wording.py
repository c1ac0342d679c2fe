"""The ICES exhibits, as the shared parts of a chapter call for them."""

from stockbook.councils.ices import paragraphs, tables
from stockbook.councils.ices.wording import recommended_fishing, reference_levels
from stockbook.councils.wording import Wording


def wording() -> Wording:
    return Wording(
        summary_table=tables.summary,
        status_table=tables.status,
        recommendation=paragraphs.recommendation,
        status=paragraphs.status,
        harvest_rule=paragraphs.harvest_rule,
        plain_catch=paragraphs.plain_catch,
        plain_status=paragraphs.plain_status,
        reference_levels=reference_levels,
        subsections=paragraphs.advice_subsections,
        recommended_fishing=recommended_fishing,
    )
