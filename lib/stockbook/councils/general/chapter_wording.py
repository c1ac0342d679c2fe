"""The exhibits of a rule of target, ramp and buffer, as the shared parts of a chapter call for them."""

from stockbook.councils.general import paragraphs, tables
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
        reference_levels=paragraphs.reference_levels,
        subsections=paragraphs.harvest_subsections,
        without_limits=paragraphs.without_limits,
        instead=paragraphs.instead,
        recommended_fishing=lambda _: "if the catch that the rule allows is taken",
    )
