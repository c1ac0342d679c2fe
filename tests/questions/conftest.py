import copy
import io

import pandas as pd
import pytest

import clean_runs
from stockbook.reading.project import Project
from stockbook.run.checked import read_run


class Draft:
    """A family's clean run, which a test edits and then checks."""

    def __init__(self, folder, family):
        self.folder = folder
        self.settings, self.files = copy.deepcopy(clean_runs.FAMILIES[family]())

    @property
    def model(self):
        return self.settings["models"]["base"]

    def table(self, name):
        return pd.read_csv(io.StringIO(self.files[name]), dtype=object)

    def write(self, name, table):
        self.files[name] = table.to_csv(index=False, lineterminator="\n")

    def put(self, name, columns, value, **where):
        """Set cells in the rows that match `where`. `value` may be a function of the number there."""
        table = self.table(name)
        rows = pd.Series(True, table.index)
        for key, wanted in where.items():
            rows &= table[key].isin([str(each) for each in (wanted if isinstance(wanted, list) else [wanted])])
        for column in columns if isinstance(columns, list) else [columns]:
            table.loc[rows, column] = value(table.loc[rows, column].astype(float)) if callable(value) else value
        self.write(name, table)

    def save(self):
        return clean_runs.save(self.folder, self.settings, self.files)

    def read(self):
        return read_run(Project(self.save()), "own")

    def question(self):
        """The only question that the run raises."""
        (question,) = self.read().questions
        return question

    def kinds(self):
        return [question.kind for question in self.read().questions]


@pytest.fixture
def draft(tmp_path):
    return lambda family="catch-at-age": Draft(tmp_path, family)
