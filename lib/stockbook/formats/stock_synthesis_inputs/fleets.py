"""The settings of each fleet, and the weights of the likelihood."""

from __future__ import annotations

from collections.abc import Mapping

from stockbook.formats.stock_synthesis_inputs.control_file import ControlFile
from stockbook.formats.stock_synthesis_inputs.curves import selectivity_settings, sorting_settings
from stockbook.formats.stock_synthesis_inputs.data_file import INDEX_MEASURES, SampleControl
from stockbook.formats.stock_synthesis_inputs.observations import Observations
from stockbook.formats.stock_synthesis_inputs.words import lacking
from stockbook.formats.stock_synthesis_inputs.writing import Stated, Tree, Writer
from stockbook.reading.yaml_edit import Inline

COMPONENTS = (
    *("", "indices", "discards", "mean_sizes", "lengths", "ages", "sizes", "size_at_age", "catch", "initial_catch"),
    *("recruitment", "priors", "parameter_deviations", "crash_penalty", "", "", "", "ballpark", "initial_regime"),
)
"""By their numbers in the control file's changes of weight. The first nine are by fleet."""
_ADJUSTED = ("", "indices", "discards", "mean_sizes", "lengths", "ages", "size_at_age", "sizes")
_DISCARD_ERRORS = {0: "normal", -1: "normal", -2: "lognormal", -3: "truncated-normal"}
_INDEX_ERRORS = {0: "lognormal", 1: "lognormal-mean", -1: "normal"}


class Emphasis:
    """The weights of the likelihood as they stand in the last phase."""

    def __init__(self, control: ControlFile, last_phase: int) -> None:
        self._weights = {}
        for row in control.weights:
            kind, fleet, phase = map(row.whole, range(3))
            if kind in range(len(COMPONENTS)) and phase <= min(control.last_weighted_phase, last_phase):
                if row.values[3] < 0:
                    raise row.refuse("a weight cannot be negative. Correct it.")
                self._weights[COMPONENTS[kind], fleet if kind <= 9 else 0, row.whole(4) if kind == 6 else 0] = (
                    row.values[3]
                )

    def __call__(self, component: str, fleet: int = 0, method: int = 0) -> float | None:
        """None for the usual weight of 1."""
        weight = self._weights.get((component, fleet, method), 1)
        return None if weight == 1 else weight


class Fleets:
    def __init__(self, control: ControlFile, observations: Observations, writer: Writer, emphasis: Emphasis) -> None:
        self.control = control
        self.data = observations.data
        self.observations = observations
        self.writer = writer
        self.emphasis = emphasis
        self.overdispersion: dict[str, Tree] = {}
        self._forms: dict[int, int] = {}

    def has(self, table: str, number: int) -> bool:
        return number in self.observations.used.get(table, ())

    def added(self, kind: str, number: int) -> float | None:
        return self.control.adjustments.get((_ADJUSTED.index(kind), number)) or None

    def factor(self, kind: str, number: int) -> float | None:
        factor = self.control.adjustments.get((_ADJUSTED.index(kind), number), 1)
        return None if factor == 1 else max(factor, 1e-12)

    def index(self, number: int) -> Tree:
        if number not in self.control.indices:
            return None
        setup, lines = self.control.indices[number]
        fleet = self.data.fleets[number]
        catchability = lines["catchability"]
        is_used = self.has("indices", number)
        if not is_used and not any(line.varies for line in lines.values()):
            return None
        found: dict[str, Tree] = {"measure": INDEX_MEASURES[fleet.index_units], **lines}
        if fleet.index_units == 34:
            if setup.whole(2) == 1:
                raise lacking(setup.place, "a depletion index that stops the fit after one phase")
            catchability.phase = -1
        if setup.whole(5) > 0 and fleet.index_units != 34:
            if catchability.deviation_years or fleet.index_error < 0 or lines.keys() & {"power", "offset"}:
                raise lacking(setup.place, "a floating catchability with deviations, a link or a normal error")
            catchability.phase = -1  # Stock Synthesis passes over its blocks too.
            catchability.is_used = True
            found |= {"catchability": None, "solved_as_mean": setup.whole(4) != 0 or None}
            if self.writer.all_priors and catchability.prior_type in range(1, 7):
                if catchability.prior_type != 6:
                    raise lacking(catchability.place, "a prior other than a normal one on a floating catchability")
                found["solved_prior"] = self.writer.prior(catchability, "log")
        elif fleet.index_error >= 0:
            found["catchability"] = Stated(catchability, "log")
        return found | {
            "extra_sd": None if "extra_sd" not in lines or lines["extra_sd"].is_at(0) else lines["extra_sd"],
            "error": _INDEX_ERRORS.get(fleet.index_error, "student-t") if fleet.index_error else None,
            "degrees_of_freedom": fleet.index_error if fleet.index_error > 1 else None,
            "added_sd": self.added("indices", number),
            "weight": self.emphasis("indices", number) if is_used else 0,
        }

    def _overdispersion(self, control: SampleControl) -> str | None:
        if not control.distribution:
            return None
        if (
            self._forms.setdefault(control.parameter, control.distribution) != control.distribution
            or not control.parameter
        ):
            raise lacking(control.place, "one Dirichlet-multinomial parameter in both forms, or none")
        line = self.control.overdispersion[control.parameter - 1]
        if line.varies:
            raise lacking(line.place, "a Dirichlet-multinomial parameter that changes over time")
        name = f"group-{control.parameter}"
        self.overdispersion[name] = {"form": "linear" if control.distribution == 1 else "saturating", "log_theta": line}
        return name

    def samples(self, kind: str, number: int, control: SampleControl, method: int = 0) -> Tree:
        has_smallest = control.smallest_size != 0.001 and not (kind == "lengths" and control.distribution)
        return Inline(
            size_factor=self.factor(kind, number),
            smallest_size=control.smallest_size if has_smallest else None,
            constant=control.constant,
            tails=control.tails if control.tails >= 0 else None,
            pooled_last_bins=control.pooled_bins or None,
            unsexed_first_bins=control.unsexed_bins if control.unsexed_bins and self.data.sexes == 2 else None,
            overdispersion=self._overdispersion(control),
            weight=self.emphasis(kind, number, method),
        )

    def _length_control(self, number: int) -> SampleControl:
        controls = self.data.fleets[number].lengths
        first, *others = (controls[each] for each in sorted(self.observations.length_partitions[number]))
        if differing := [each for each in others if each[1:] != first[1:]]:
            raise lacking(differing[0].place, "length controls that differ between a fleet's partitions")
        return first

    def observed(self, number: int) -> dict[str, Tree]:
        fleet = self.data.fleets[number]
        found = {"index": self.index(number)}
        if self.has("lengths", number):
            found["lengths"] = self.samples("lengths", number, self._length_control(number))
        if self.has("ages", number):
            found["ages"] = self.samples("ages", number, fleet.ages)
        methods = {at: each for at, each in enumerate(self.data.sizes, 1) if self.has(f"sizes-{at}", number)}
        found["sizes"] = {
            f"sizes-{at}": self.samples("sizes", number, each.control, at) for at, each in methods.items()
        }
        if self.has("mean_sizes", number):
            found["mean_sizes"] = {
                "degrees_of_freedom": self.data.mean_size_freedom,
                "added_cv": self.added("mean_sizes", number),
                "weight": self.emphasis("mean_sizes", number),
            }
        if self.has("size_at_age", number):
            weight = self.emphasis("size_at_age", number)
            found["size_at_age"] = {"size_factor": self.factor("size_at_age", number), "weight": weight}
        if self.has("discards", number):
            landed = "thousand fish" if fleet.in_numbers else "t"
            found["discards"] = {
                "unit": {1: landed, 2: "fraction", 3: "thousand fish"}[fleet.discard_units],
                "error": _DISCARD_ERRORS.get(fleet.discard_error, "student-t"),
                "degrees_of_freedom": fleet.discard_error if fleet.discard_error > 0 else None,
                "added_sd": self.added("discards", number),
                "weight": self.emphasis("discards", number),
            }
        return found

    def curves(self, number: int) -> dict[str, Tree]:
        by_length, by_age = self.control.by_length[number], self.control.by_age[number]
        is_sampled = any(number in fleets for table, fleets in self.observations.used.items() if table != "indices")
        for broken, what in [
            (by_length.retention and by_age.retention, "retention by both length and age"),
            (by_age.retention and by_length.code, "retention by age beside selectivity by length"),
            (
                self.control.has_weights and (by_length.code or by_length.retention),
                "curves by length beside wtatage.ss",
            ),
            (
                by_length.code and is_sampled and self.data.fleets[number].index_units >= 30,
                "samples and selectivity by length in a fleet whose index has special units",
            ),
        ]:
            if broken:
                raise lacking(by_length.place, what)
        found: dict[str, Tree] = {}
        for by, pattern in (("length", by_length), ("age", by_age)):
            found[f"{by}_selectivity"] = selectivity_settings(pattern, by, self.data)
            if pattern.retention:
                found |= sorting_settings(pattern, by, self.data.sexes)
        return found

    def settings(self, number: int, own: Mapping[str, Tree]) -> Tree:
        """`own` are the keys that only a fishery, or only a survey, has."""
        label = self.data.fleets[number].label.replace("_", " ")
        return {"label": label, **own, **self.curves(number), **self.observed(number)}
