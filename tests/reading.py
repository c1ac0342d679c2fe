"""Reading small tables as a run would, from a setting in YAML and the files' contents."""

from pathlib import Path

from stockbook.errors import Problems
from stockbook.families.catch_only.settings import read_any_catch
from stockbook.families.survey_smoother.settings import SurveySmootherSettings
from stockbook.reading.project import Project
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Span
from stockbook.reading.sources import MassSource, Source
from stockbook.reading.yaml_file import parse_yaml
from stockbook.settings.at_age import FractionAtAge, MassAtAge
from stockbook.settings.biology import WeightAtLength
from stockbook.settings.observations import CompositionSource, IndexSource, read_catch, read_compositions, read_indices

YEARS, AGES, FLEETS = Span(first=2000, last=2001), range(2, 5), ["trawl", "pot"]
_KINDS = {
    "catch": (MassSource, lambda reader, source: read_catch(reader, source, (), FLEETS, YEARS)),
    "any-catch": (MassSource, read_any_catch),
    "index": (IndexSource, lambda reader, source: read_indices(reader, source, (), ["survey"], YEARS)),
    "ages": (
        CompositionSource,
        lambda reader, source: read_compositions(reader, source, (), FLEETS, YEARS, range(20), ages=AGES),
    ),
    "weight": (MassAtAge, lambda reader, source: source.read(reader, YEARS.values, AGES, YEARS.values)),
    "maturity": (FractionAtAge, lambda reader, source: source.read(reader, YEARS.values, AGES, YEARS.values)),
    "relation": (WeightAtLength, lambda reader, block: block.read(reader)),
    "smoother": (SurveySmootherSettings, lambda reader, model: model.read(reader)["indices"]),
    "own": (Source, lambda reader, source: reader.table(source, None).frame.reset_index(drop=True)),
}


class Folder:
    def __init__(self, root: Path):
        self.root = root
        (root / "data" / "x").mkdir(parents=True)

    def read(self, kind, setting, *contents):
        """The files are a.csv, b.csv and so on. `questions` and `record` are then those of this reading."""
        for name, content in zip("abcd", contents, strict=False):
            (self.root / f"data/x/{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        section, read = _KINDS[kind]
        reader = Reader(Project(self.root), "x", {}, "p.yaml", Problems()).within("models", "base", kind)
        table = read(reader, section.model_validate(parse_yaml(setting, "p.yaml")))
        reader.problems.raise_any()
        self.questions, self.record = reader.questions, reader.record
        return table

    @property
    def asked(self):
        return [question.kind for question in self.questions]
