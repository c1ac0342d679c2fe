"""Tables that several models of a run share."""

import pandas as pd

from stockbook.errors import Problems
from stockbook.reading.project import Project
from stockbook.reading.reader import Reader, once_per_run


def test_a_table_is_read_once_unless_it_differs_or_has_problems(tmp_path):
    asked = []

    @once_per_run
    def read(reader, value):
        asked.append(value)
        if value < 0:
            reader.problems.add("here", "negative")
        return pd.DataFrame({"value": [value]})

    reader = Reader(Project(tmp_path), "stock", {}, "run.yaml", Problems())
    first = read(reader.within("first"), 1)
    first.loc[0, "value"] = 99
    assert [read(reader.within("second"), value).loc[0, "value"] for value in (1, 2, -1, -1)] == [1, 2, -1, -1]
    assert asked == [1, 2, -1, -1]
