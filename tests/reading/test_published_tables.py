"""An agency's published tables load with settings alone, and give what their rewritten copies give."""

import shutil

import pandas as pd
import pytest

from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from stockbook.settings.overrides import parse_assignments

RUN = "goa-pop-2023"
SAMPLES = "columns: {n_s: sample_size}, skip: [n_h, '*_Index']"
SETTINGS = [
    "chapter.history={file: kept/catch_abc_quota.csv, columns: {Total: catch, Quota: TAC}}",
    "chapter.previous={file: kept/safe_2022.csv, add: {unit: t},"
    " names: {m: natural_mortality, projbio: summary_biomass, ssb: spawning_biomass, fobfl: FOFL}}",
    "models.base.weight={file: kept/waa.csv, add: {age: 2-29}}",
    "models.base.ageing_error={matrix: {file: kept/ae_model.csv, bins: 2-25, add: {age: 2-29}}}",
    "models.base.length_key=kept/saa_60.csv",
    "models.base.data.catch.file=kept/fsh_catch.csv",
    "models.base.data.indices.file=kept/goa_total_bts_biomass.csv",
    "models.base.data.ages={file: null, files: [{file: kept/fsh_age_comp.csv, fleet: fishery},"
    f" {{file: kept/goa_bts_age_comp.csv, fleet: survey}}], {SAMPLES}}}",
    f"models.base.data.lengths={{file: kept/fsh_length_comp.csv, fleet: fishery,"
    f" select: {{year: 1963-1977}}, {SAMPLES}}}",
]


@pytest.fixture(scope="module")
def project(peers, tmp_path_factory):
    source, root = peers / "accepted" / RUN, tmp_path_factory.mktemp("perch")
    for folder, target in {
        "stockbook/parameters": "parameters",
        "stockbook/data/goa-pop": "data/goa-pop",
        "data": "data/goa-pop/kept",
        "2024": "data/goa-pop/later",
    }.items():
        (root / target).mkdir(parents=True)
        for file in (source / folder).iterdir():
            shutil.copyfile(file, root / target / file.name)
    return Project(root)


def test_ten_tables_of_pacific_ocean_perch(project):
    rewritten, kept = read_run(project, RUN), read_run(project, RUN, parse_assignments(SETTINGS))
    assert sum("/kept/" in file for file in kept.files) == 10
    assert {each.key for each in kept.questions} == {each.key for each in rewritten.questions}
    expected = dict(rewritten.models["base"].tables)
    # The published table of survey ages lacks 1990, which the rewritten one took from the model's own data file.
    expected["ages"] = expected["ages"].query("fleet != 'survey' or year != 1990").reset_index(drop=True)
    assert set(kept.models["base"].tables) == set(expected)
    for name, table in expected.items():
        pd.testing.assert_frame_equal(kept.models["base"].tables[name], table, obj=name)
    pd.testing.assert_frame_equal(kept.data["chapter"]["history"], rewritten.data["chapter"]["history"])
    ours, theirs = (
        run.data["chapter"]["previous"].sort_values(["quantity", "year"], ignore_index=True)
        for run in (kept, rewritten)
    )
    pd.testing.assert_frame_equal(ours[ours["quantity"] != "sub_tier"].reset_index(drop=True), theirs)


def test_a_database_export_of_biomass_by_area(project):
    model = (
        "models.areas={family: survey-smoother, biomass: {file: later/goa_area_bts_biomass_data.csv, unit: t,"
        " columns: {regulatory_area_name: strata, area_biomass: biomass, biomass_var: variance},"
        " select: {species_code: 30060, year: 1990-}, skip: others}}"
    )
    table = read_run(project, RUN, parse_assignments([model])).models["areas"].tables["indices"]
    export = pd.read_csv(project.root / "data/goa-pop/later/goa_area_bts_biomass_data.csv").query("year >= 1990")
    export = export.sort_values(["regulatory_area_name", "year"])
    assert table["value"].tolist() == pytest.approx(export["area_biomass"])
    assert table["cv"].tolist() == pytest.approx(export["biomass_var"] ** 0.5 / export["area_biomass"])
