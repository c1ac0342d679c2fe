"""The data file's rows as the tables of an integrated model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.formats.conversion import Files
from stockbook.formats.stock_synthesis_inputs.data_file import DataFile, Fleet
from stockbook.formats.stock_synthesis_inputs.words import Row, lacking
from stockbook.reading.yaml_edit import Inline, Plain

Record = dict[str | float, str | float]
_PARTITIONS = ("whole", "discarded", "retained")
_OF_SAMPLE = ("fleet", "year", "time", "partition", "ageing", "measure", "length_from", "length_to", "sex")
_WHOLE_YEAR = -1.0


def ageing_name(number: int) -> str:
    return f"method-{number}"


class Observations:
    """`blocks` are the settings under `data`. Rows that the likelihood leaves out go to files of their own."""

    def __init__(self, data: DataFile, files: Files, sorting: set[int]) -> None:
        """`sorting` numbers the fleets that have retention."""
        self.data = data
        self.files = files
        self.sorting = sorting
        self.blocks: dict[str, Plain] = {}
        self.used: dict[str, set[int]] = {}
        """For each table, the fleets that it has."""
        self.ageing: set[int] = set()
        self.length_partitions: dict[int, set[int]] = {}
        self.left_out = 0
        self._times: dict[tuple[int, int, int], float] = {}
        tables = [data.indices, data.discards, data.mean_sizes, data.lengths, data.ages, data.size_at_age]
        rows = [row for table in (*tables, *(method.rows for method in data.sizes)) for row in table]
        times = [(abs(row.whole(2)), self._time(row)) for row in rows if row.values[0] >= data.years[0]]
        surveys = [number for number, fleet in data.fleets.items() if not fleet.is_fishery]
        counts = {number: Counter(time for fleet, time in times if fleet == number) for number in surveys}
        self.survey_times = {number: max(each, key=each.__getitem__, default=0.5) for number, each in counts.items()}

    def _time(self, row: Row) -> float:
        """The first row that is read for a fleet, year and subseason sets the time of all the others."""
        fleet = self.data.fleet(row, 2)
        month = row.values[1]
        if month < 0:
            raise lacking(row.place, "a sample that pools several years or seasons")
        if not (month < 13 or 1000 <= month < 1013):
            raise row.refuse(f"there is no month {month:g}. Correct it.")
        is_timed = month > 999 or not fleet.is_whole_year
        time = round(max(month % 1000 - 1, 0) / 12, 10)
        subseason = int((time if is_timed else 0.5) * self.data.keys_per_year + 1e-8)
        return self._times.setdefault((abs(row.whole(2)), row.whole(0), subseason), time if is_timed else _WHOLE_YEAR)

    def _is_used(self, row: Row) -> bool:
        return row.whole(0) in self.data.years and row.whole(2) > 0

    def _kept(self, name: str, rows: list[Row], headings: list[str]) -> Iterator[tuple[Row, Fleet, Record]]:
        if others := [row.values for row in rows if not self._is_used(row)]:
            headings = ["year", "month", "fleet", *headings]
            headings += [f"cell_{at + 1}" for at in range(len(others[0]) - len(headings))]
            self.files.table(f"{name}-left-out".replace("_", "-"), pd.DataFrame(others, columns=headings))
            self.left_out += len(others)
        for row in filter(self._is_used, rows):
            fleet = self.data.fleet(row, 2)
            time = self._time(row)
            is_usual = time == self.survey_times.get(row.whole(2), _WHOLE_YEAR)
            self.used.setdefault(name, set()).add(row.whole(2))
            yield row, fleet, {"fleet": fleet.name, "year": row.whole(0), "time": np.nan if is_usual else time}

    def _partition(self, row: Row, at: int) -> Record:
        code = row.whole(at)
        if code not in range(3) or (code == 1 and row.whole(2) not in self.sorting):
            raise row.refuse(f"this fleet has no partition {code}. Correct it, or give the fleet retention.")
        return {"partition": _PARTITIONS[code if row.whole(2) in self.sorting else 0]}

    def _write(self, name: str, records: list[Record], *, numbered: bool = False) -> str | None:
        """With `numbered`, samples that nothing else tells apart get a number. Idle columns are left out."""
        if not records:
            return None
        frame = pd.DataFrame(records)
        keys = [key for key in (*_OF_SAMPLE, "age") if key in frame]
        if numbered and (number := frame.groupby(keys, dropna=False).cumcount() + 1).max() > 1:
            frame.insert(2, "sample", number)
        idle = [key for key in ("time", "se", "cv", "log_sd") if key in frame and frame[key].isna().all()]
        idle += ["partition"] if "partition" in frame and not self.sorting else []
        idle += ["sex"] if "sex" in frame and self.data.sexes == 1 else []
        return self.files.table(name.replace("_", "-"), frame.drop(columns=idle))

    def _add(self, name: str, records: list[Record], *, numbered: bool = False) -> None:
        if file := self._write(name, records, numbered=numbered):
            self.blocks[name] = file

    def add_indices(self) -> None:
        records = []
        seen = set()
        for row, fleet, record in self._kept("indices", self.data.indices, ["value", "error"]):
            value, error = row.values[3:]
            key = (fleet.name, row.whole(0), self._time(row))
            if error < 0 or (value <= 0 <= fleet.index_error) or key in seen:
                raise row.refuse("an index must be above zero, with an error, and be given once. Correct the row.")
            seen.add(key)
            records.append(record | {"value": value, "se" if fleet.index_error < 0 else "log_sd": error})
        self._add("indices", records)

    def add_discards(self) -> None:
        rows = [
            row if row.values[3] >= 0 else row._replace(values=[*row.values[:2], -abs(row.values[2]), *row.values[3:]])
            for row in self.data.discards
        ]
        records = []
        for row, fleet, record in self._kept("discards", rows, ["value", "error"]):
            if row.whole(2) not in self.sorting or not fleet.discard_units:
                raise row.refuse("this fleet has no retention, or no units of discards. Add them.")
            value, error = row.values[3], max(row.values[4], 0) or 0.001
            column = {-1: "se", -2: "log_sd"}.get(fleet.discard_error, "cv")
            del record["time"]
            records.append(
                record | {"value": value} | ({"se": error * value} if column == "cv" and error > 5 else {column: error})
            )
        self._add("discards", records)

    def add_mean_sizes(self) -> None:
        records = []
        for row, _, record in self._kept("mean_sizes", self.data.mean_sizes, ["partition", "type", "value", "cv"]):
            record.update(self._partition(row, 3))
            record["measure"] = "weight" if row.whole(4) == 2 else "length"
            record["value"], record["cv"] = row.values[5:7]
            records.append(record)
        self._add("mean_sizes", records, numbered=True)

    def _by_sex(self, row: Row, record: Record, first: int, bins: list[float]) -> list[Record]:
        """A row for each sex of a sample, whose size stands just before its first cell."""
        females, males = row.values[first : first + len(bins)], row.values[first + len(bins) :]
        options = [
            {"both": females},
            {"females-only": females},
            {"males-only": males},
            {"female": females, "male": males},
        ]
        code = row.whole(3) if self.data.sexes == 2 else 0
        if code not in range(4):
            raise row.refuse(f"there is no sex code {code}. Use 0, 1, 2 or 3.")
        cells = [cell for each in options[code].values() for cell in each]
        if row.values[first - 1] <= 0 or min(cells) < 0 or sum(cells) <= 0:
            raise row.refuse(
                "a sample needs a size, and fish, and no negative cell. Correct it, or make its fleet negative."
            )
        rows: list[Record] = []
        for sex, each in options[code].items():
            rows.append({**record, **self._partition(row, 4), "sex": sex, "sample_size": row.values[first - 1]})
            rows[-1].update(zip(_headings(bins), each, strict=True))
        return rows

    def _sized(self, name: str, rows: list[Row], bins: list[float]) -> list[Record]:
        kept = self._kept(name, rows, ["sex", "partition", "sample_size"])
        return [each for row, _, record in kept for each in self._by_sex(row, record, 6, bins)]

    def add_lengths(self) -> None:
        self._add("lengths", self._sized("lengths", self.data.lengths, self.data.length_bins), numbered=True)
        for row in filter(self._is_used, self.data.lengths):
            self.length_partitions.setdefault(row.whole(2), set()).add(row.whole(4))
        sizes: dict[str, Plain] = {}
        for number, method in enumerate(self.data.sizes, 1):
            name = f"sizes-{number}"
            if file := self._write(
                name, self._sized(name, method.rows, [abs(each) for each in method.bins]), numbered=True
            ):
                counts = "biomass" if method.in_biomass else "numbers"
                smaller = "pool" if method.bins[0] < 0 else "omit"
                sizes[name] = Inline(file=file, bins_in=method.unit, counts=counts, smaller_fish=smaller)
        if sizes:
            self.blocks["sizes"] = sizes

    def _reading(self, row: Row, number: int) -> Record:
        if not 1 <= number <= len(self.data.ageing):
            raise row.refuse(f"there is no ageing error {number}. Correct it.")
        self.ageing.add(number)
        return {"ageing": ageing_name(number)}

    def _length_range(self, row: Row) -> tuple[int, int]:
        """The first and last of the population's length bins that a sample of ages covers, counted from 0."""
        data = self.data
        bins = data.population_bins
        low, high = row.values[6:8]
        if data.length_range_code == 3:
            lengths = [bins[0] if low <= 0 else low, high if 0 < high <= bins[-1] else bins[-1]]
        else:
            named = bins if data.length_range_code == 1 else data.length_bins
            numbers = [1 if low <= 0 else int(low), int(high) if 0 < high <= len(named) else len(named)]
            lengths = [named[number - 1] if 1 <= number <= len(named) else -1 for number in numbers]
        lengths = [round(length, 9) for length in lengths]
        if not set(lengths) <= set(bins) or lengths[0] > lengths[1]:
            raise row.refuse(f"{low:g} to {high:g} is no range of the population's length bins. Correct it.")
        return bins.index(lengths[0]), bins.index(lengths[1])

    def add_ages(self) -> None:
        data = self.data
        edges = [*data.population_bins, np.nan]
        tables: dict[str, list[Record]] = {"ages": [], "ages_at_length": []}
        headings = ["sex", "partition", "ageing", "first_length", "last_length", "sample_size"]
        for row, _, record in self._kept("ages", data.ages, headings):
            first, last = self._length_range(row)
            lengths: Record = {"length_from": edges[first], "length_to": edges[last + 1]}
            is_whole = (first, last) == (0, len(edges) - 2)
            record = record | self._reading(row, row.whole(5)) | ({} if is_whole else lengths)
            tables["ages" if is_whole else "ages_at_length"] += self._by_sex(row, record, 9, data.age_bins)
        for name, records in tables.items():
            self._add(name, records, numbered=True)

    def add_size_at_age(self) -> None:
        bins = self.data.age_bins
        cells = [(sex, age) for sex in ("female", "male")[: self.data.sexes] for age in bins]
        records: list[Record] = []
        for row, _, record in self._kept(
            "size_at_age", self.data.size_at_age, ["sex", "partition", "ageing", "ignored"]
        ):
            record = record | self._partition(row, 4) | self._reading(row, abs(row.whole(5)))
            record["measure"] = "length" if row.whole(5) > 0 else "weight"
            for (sex, age), value, fish in zip(cells, row.values[7:], row.values[7 + len(cells) :], strict=False):
                if value > 0 and fish > 0:
                    records.append({**record, "sex": sex, "age": age, "value": value, "fish": fish})
        if file := self._write("size_at_age", records, numbered=True):
            self.blocks["size_at_age"] = file if self.used.get("ages") else {"file": file, "lower_bounds": bins}

    def add_ageing_error(self) -> None:
        records: list[Record] = [
            {"ageing": ageing_name(number), "age": age, "mean": mean if mean > -1 else age + 0.5, "sd": max(sd, 1e-9)}
            for number, (means, sds) in enumerate(self.data.ageing, 1)
            if number in self.ageing and sds.values[0] >= 0
            for age, (mean, sd) in enumerate(zip(means.values, sds.values, strict=True))
        ]
        self._add("ageing_error", records)

    def add_environment(self, horizon: int) -> None:
        """A row for year -1 standardises its series, and one for year -2 centres it."""
        rows = pd.DataFrame([row.values for row in self.data.environment], columns=["year", "series", "value"])
        columns = {}
        for number, own in rows.groupby("series"):
            values = own[own["year"].between(self.data.years[0] - 1, horizon)].set_index("year")["value"]
            mean = values.mean() if (own["year"] <= -1).any() else 0
            is_scaled = (own["year"] == -1).any() and len(values) > 1
            sd = np.sqrt((values**2).sum() / (len(values) - 1) - mean**2) if is_scaled else 1
            if len(values):
                columns[f"series-{number:g}"] = (values.groupby(level=0).last() - mean) / (sd or 1)
        if columns:
            self.blocks["environment"] = self.files.table(
                "environment", pd.DataFrame(columns).sort_index().reset_index()
            )

    def add_all(self, horizon: int) -> None:
        self.add_indices()
        self.add_discards()
        self.add_mean_sizes()
        self.add_lengths()
        self.add_ages()
        self.add_size_at_age()
        self.add_ageing_error()
        self.add_environment(horizon)


def _headings(bins: list[float]) -> list[str]:
    return [f"{each:.10g}" for each in bins]
