"""The North Pacific's exhibits, as the shared parts of a chapter call for them."""

from stockbook.councils.north_pacific import outline_paragraphs, paragraphs, plain_paragraphs, tables
from stockbook.councils.north_pacific.wording import brief, recommended_fishing, reference_levels
from stockbook.councils.wording import Wording


def wording() -> Wording:
    return Wording(
        summary_table=tables.summary,
        status_table=tables.status,
        recommendation=paragraphs.recommendation,
        status=paragraphs.status,
        harvest_rule=paragraphs.harvest_rule,
        plain_catch=plain_paragraphs.catch,
        plain_status=plain_paragraphs.status,
        reference_levels=reference_levels,
        subsections=outline_paragraphs.harvest_subsections,
        recommended_fishing=recommended_fishing,
        brief=brief,
    )
