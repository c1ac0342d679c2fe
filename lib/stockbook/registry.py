"""The model families, councils and importers, each in one line.

A reference is "module:name", and is imported on first use. The analyses are the fields of `Settings`.
"""

FAMILIES = {
    "age-length": "stockbook.families.age_length.settings:AgeLengthSettings",
    "archived": "stockbook.families.archived.settings:ArchivedSettings",
    "catch-at-age": "stockbook.families.catch_at_age.settings:CatchAtAgeSettings",
    "catch-only": "stockbook.families.catch_only.settings:CatchOnlySettings",
    "complex": "stockbook.families.complex.settings:ComplexSettings",
    "integrated": "stockbook.families.integrated.settings:IntegratedSettings",
    "logistic": "stockbook.families.logistic.settings:LogisticSettings",
    "production": "stockbook.families.production.settings:ProductionSettings",
    "projection-model": "stockbook.families.projection_model.settings:ProjectionModelSettings",
    "smoother-report": "stockbook.families.smoother_report.settings:SmootherReportSettings",
    "state-space": "stockbook.families.state_space.settings:StateSpaceSettings",
    "stock-synthesis": "stockbook.families.stock_synthesis.settings:StockSynthesisSettings",
    "survey-smoother": "stockbook.families.survey_smoother.settings:SurveySmootherSettings",
    "vpa": "stockbook.families.vpa.settings:VpaSettings",
}
"""Each family's settings, which name the rest of it."""

COUNCILS = {
    "north-pacific": "stockbook.councils.north_pacific.settings:NorthPacificSettings",
    "northeast": "stockbook.councils.northeast.settings:NortheastSettings",
    "ices": "stockbook.councils.ices.settings:IcesSettings",
    "pacific": "stockbook.councils.pacific.settings:PacificSettings",
    "general": "stockbook.councils.general.settings:GeneralSettings",
    "own": "stockbook.councils.own.settings:OwnSettings",
}
"""Each council's settings, which name the rest of it, by its name under `advice.council`."""

REFITTER = "stockbook.formats.stock_synthesis_inputs.importer"
"""The importer that `--refit` asks for."""

IMPORTERS = (
    "stockbook.formats.asap.importer",
    "stockbook.formats.lowestoft.importer",
    "stockbook.formats.spm.importer",
    REFITTER,
    "stockbook.formats.stock_synthesis.importer",
    "stockbook.formats.rema.importer",
)
"""Modules with `FORMAT`, `recognises` and `convert`, in the order in which they are tried."""
