"""A study's finished tables, with what is needed to present them."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from fleetsweep.config.schema import Analysis
from fleetsweep.measures.evidence import ERROR_AXES
from fleetsweep.measures.ladder import forecast_step
from fleetsweep.outputs.wording import bus_count
from fleetsweep.study.facts import Facts

SYNTHETIC = "Synthetic city: made-up demand, which says nothing about any real network."
NEGLIGIBLE_PERCENT = 0.05  # of the trip: about half a second in 20 minutes


@dataclass(frozen=True)
class Results:
    tables: dict[str, pd.DataFrame]
    facts: Facts
    analysis: Analysis
    note: str | None
    overflow_minutes: float
    own_forecasts: list[str]
    hedged_forecasts: list[str]

    @cached_property
    def best_fleet(self) -> pd.Series:
        """The row of `gain_split` whose passengers a perfect forecast saves the largest share of their time.

        Of equals, the first in which a bus can move.
        """
        ladder = self.tables["ladder"]
        fleets = self.tables["gain_split"].merge(ladder[ladder.kind == "perfect"]).merge(self.tables["buses"])
        order = fleets.assign(gain=fleets.weighted_gain_percent.round(9), moves=fleets.dynamic_buses > 0)
        return order.sort_values(["gain", "moves"], ascending=False, kind="stable").iloc[0]

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The best fleet's ladder by step, with the forecasts from worst to best."""
        ladder = self.of_best_fleet("ladder")
        rung = ladder.kind.map(["fixed", "timetable", "forecast", "ceiling", "perfect"].index)
        return ladder.assign(rung=rung).sort_values(["rung", "weighted_gain_minutes"]).set_index("step", drop=False)

    @property
    def nothing_to_gain(self) -> bool:
        """Whether even a perfect forecast saves a negligible time, at the top of its interval."""
        return bool(self.steps.weighted_gain_percent_high.perfect < NEGLIGIBLE_PERCENT)

    @property
    def lacks_short_workings(self) -> bool:
        return bool(self.facts.today and self.facts.today.lacks_short_workings)

    @property
    def baseline(self) -> str:
        if not self.facts.today:
            return "the paper's baseline of one all-stops route, which is not today's service"
        if self.lacks_short_workings:
            return "today's lines run from end to end, without today's short workings (see the warning)"
        return "today's service"

    @property
    def was_cut_short(self) -> bool:
        """Whether plans that could have been proven were not. A search proves nothing, and has its own error."""
        return not (self.facts.today or self.best_fleet.perfect_proven)

    def kept_by(self, forecast: str) -> float:
        return float(self.steps.kept_share[forecast_step(forecast)])

    @property
    def static_minutes(self) -> float:
        """The best fleet's trip time for each passenger, on the static service."""
        return float(self.best_fleet.weighted_minutes_per_passenger + self.best_fleet.weighted_gain_minutes)

    def of_best_fleet(self, name: str) -> pd.DataFrame:
        table, best = self.tables[name], self.best_fleet
        return table[(table.capacity == best.capacity) & (table.dynamic_share == best.dynamic_share)]

    @property
    def best_fleet_name(self) -> str:
        best = self.best_fleet
        buses = bus_count(best.fleet_size)
        if (
            self.facts.today
            and len({sum(buses) for buses in zip(*(line.buses or [] for line in self.facts.today.lines), strict=False)})
            > 1
        ):
            buses = f"up to {buses}"
        return f"{buses} of capacity {best.capacity}, {100 * best.dynamic_share:g}% of them free to change route"

    @cached_property
    def plainest_errors(self) -> dict[str, float]:
        """The correlation, exponent and bias nearest to the paper's, for figures with no room for more."""
        return {axis: min(self.tables["summary"][axis].unique(), key=abs) for axis in ERROR_AXES}

    def with_plainest_errors(self, name: str) -> pd.DataFrame:
        table = self.tables[name]
        return table[(table[ERROR_AXES] == pd.Series(self.plainest_errors)).all(axis=1)]

    @property
    def users_texts(self) -> list[str]:
        """All that a figure may show of them."""
        named = [*self.facts.stations, *(self.facts.today.lines if self.facts.today else ())]
        return [*(one.name for one in named), *self.steps.step, self.analysis.currency, self.source_note]

    @property
    def source_note(self) -> str:
        return " ".join(filter(None, [SYNTHETIC if self.facts.synthetic else None, self.note]))
