"""The Pacific Council's exhibits, as the shared parts of a chapter call for them."""

from dataclasses import replace

from stockbook.councils.general import chapter_wording as general
from stockbook.councils.pacific import paragraphs
from stockbook.councils.wording import Wording


def wording() -> Wording:
    return replace(
        general.wording(),
        status=paragraphs.status,
        harvest_rule=paragraphs.harvest_rule,
        plain_catch=paragraphs.plain_catch,
        plain_status=paragraphs.plain_status,
        subsections=paragraphs.harvest_subsections,
        recommended_fishing=lambda _: "if the whole ACL is taken",
    )
