"""A production model takes a table's last age for a plus group, whether or not it is headed as one."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.families.production.settings import ProductionSettings
from stockbook.questions.subject import Subject, ask
from stockbook.results.questions import Question

_COMMON = 0.03
"""An age with this share of the fish has older ones beyond it."""


def questions(subject: Subject) -> Iterator[Question]:
    settings = subject.inputs.of(ProductionSettings).settings
    for fleet, rows in subject.by_fleet("ages"):
        last = rows["bin"].max()
        if settings.fleets[fleet].ages or last >= settings.ages.last or last in subject.plus_groups("ages"):
            continue
        share = rows.loc[rows["bin"] == last, "proportion"].sum() / rows["year"].nunique()
        if share > _COMMON:
            finding = (
                f"The age samples of {subject.label(fleet)} end at age {last:g}, with {share:.0%} of the fish. "
                "That age is taken to hold all older fish too."
            )
            remedy = f'Is a column lost? If not, head the last one {last:g}+, or set the fleet\'s "ages".'
            yield ask("ages-end", [fleet, last], subject.row("ages", fleet=fleet), finding, remedy)
