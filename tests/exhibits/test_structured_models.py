"""The outline's exhibits for a model with sexes, many fleets and further kinds of data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import foreign
from stockbook import figures, paragraphs, tables
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Prose
from stockbook.families.stock_synthesis.model import assess


def chapter_of(source, root, **fields):
    run = foreign.imported_run(source, root)
    return Chapter(run, {"fit/base": replace(assess(run.models["base"]), **fields)}, draft=False)


def made_up(folder, **fields):
    return chapter_of(foreign.saved(folder / "run", {"Report.sso": foreign.report()}), folder / "project", **fields)


def outline(chapter):
    """The exhibits by label, and the text."""
    passages = [paragraphs.input_data, paragraphs.biology, paragraphs.model_fits, paragraphs.estimates]
    parts = [part for passage in (*passages, paragraphs.diagnostics) for part in passage(chapter)]
    exhibits = [part for part in parts if not isinstance(part, Prose)]
    assert len({each._label for each in exhibits}) == len(exhibits)
    return {each._label: each for each in exhibits}, " ".join(p.markdown for p in parts if isinstance(p, Prose))


def sexed_lengths(fleets):
    """Females are a quarter of each sample, and half of the prediction."""
    cells = [("female", 10, 0.25, 0.3), ("female", 20, 0, 0.2), ("male", 10, 0.25, 0.2), ("male", 20, 0.5, 0.3)]
    rows = [(f"f{at}", "length", year, 1, *cell, 50) for at in range(fleets) for year in (2002, 2003) for cell in cells]
    return pd.DataFrame(
        rows, columns=["fleet", "kind", "year", "season", "sex", "bin", "observed", "predicted", "size"]
    )


def test_males_are_drawn_below_the_females(tmp_path):
    figure = figures.composition_fits(made_up(tmp_path, compositions=sexed_lengths(1)))
    females, males = (line.get_ydata() for line in figure.figure.axes[0].lines[:2])
    np.testing.assert_allclose([females, males], [[0.3, 0.2], [-0.2, -0.3]])
    assert "males below" in figure.caption


def test_fifteen_fleets_are_spread_over_pages_and_none_is_lost(tmp_path):
    shown = paragraphs.model_fits(made_up(tmp_path, compositions=sexed_lengths(15)))
    pages = [each.figure.axes for each in shown if getattr(each, "name", "").startswith("composition-residuals")]
    assert max(map(len, pages)) == 8
    titles = [axes.get_title("left") for page in pages for axes in page]
    assert sorted(titles) == sorted(f"f{at}, {sex}" for at in range(15) for sex in ("females", "males"))


def test_the_weights_behind_the_advice_are_printed_and_nothing_that_the_model_lacks(tmp_path):
    exhibits, _ = outline(made_up(tmp_path))
    table = exhibits["tbl-schedules-for-advice"]
    columns = {
        header: [float(cell.rstrip("+")) for cell in cells]
        for (_, header), cells in zip(table._headers, table._columns, strict=True)
    }
    assert columns["Weight (kg)"] == pytest.approx(foreign.WEIGHT)
    assert columns["Mature weight per female (kg)"] == pytest.approx(foreign.WEIGHT * foreign.MATURITY)
    assert not [
        label for label in exhibits if any(word in label for word in ("discard", "growth", "retention", "sample"))
    ]


def test_big_skate_shows_its_discards_and_the_surveys_own_error(peers, tmp_path):
    chapter = chapter_of(peers / "accepted/west-coast-big-skate-2019", tmp_path)
    exhibits, _ = outline(chapter)
    names = "growth-and-maturity fits-to-discards fits-to-mean-size retention-by-fleet selectivity-by-length"
    names += " share-of-unfished fishing-intensity recruits-and-spawners sample-means"
    assert {f"fig-{name}" for name in names.split()} <= set(exhibits)
    table = tables.index(chapter, "WCGBTS")
    first = {header: cells[0] for (_, header), cells in zip(table._headers, table._columns, strict=True)}
    assert (first["Estimate (t)"], first["CV"], first["CV in the model"]) == ("8,171", "20%", "37%")


def test_the_snapper_names_the_years_that_its_lengths_pool(peers, tmp_path):
    exhibits, words = outline(chapter_of(peers / "accepted/sedar84-sttj-yellowtail-snapper", tmp_path))
    assert "one sample that pools 2012–2013, 2016–2022" in words
    assert "2012–2013, 2016–2022" in exhibits["tbl-data-sources"].to_csv()
    assert "Spawning output" in exhibits["fig-biomass"].caption
