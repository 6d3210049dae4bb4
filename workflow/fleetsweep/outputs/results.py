"""A study's finished tables, with what is needed to present them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleetsweep.arrays import Floats
from fleetsweep.config.schema import Analysis
from fleetsweep.measures.evidence import ERROR_AXES
from fleetsweep.study.facts import Facts

SYNTHETIC = "Synthetic city: made-up demand, which says nothing about any real network."


@dataclass(frozen=True)
class Results:
    tables: dict[str, pd.DataFrame]
    facts: Facts
    analysis: Analysis
    note: str | None

    @cached_property
    def best_fleet(self) -> pd.Series:
        """The row of `gain_split` with the largest perfect gain in percent; of equals, the first."""
        split = self.tables["gain_split"]
        return split.loc[split.perfect_gain_percent.round(9).idxmax()]

    def of_best_fleet(self, name: str) -> pd.DataFrame:
        table, best = self.tables[name], self.best_fleet
        return table[(table.capacity == best.capacity) & (table.dynamic_share == best.dynamic_share)]

    @property
    def best_fleet_name(self) -> str:
        best = self.best_fleet
        buses = "1 bus" if best.fleet_size == 1 else f"{best.fleet_size} buses"
        return f"{buses} of capacity {best.capacity}, {100 * best.dynamic_share:g}% of them dynamic"

    @cached_property
    def plainest_errors(self) -> dict[str, float]:
        """The correlation, exponent and bias nearest to the paper's, for figures with no room for more."""
        return {axis: min(self.tables["summary"][axis].unique(), key=abs) for axis in ERROR_AXES}

    def with_plainest_errors(self, name: str) -> pd.DataFrame:
        table = self.tables[name]
        return table[(table[ERROR_AXES] == pd.Series(self.plainest_errors)).all(axis=1)]

    @property
    def travel(self) -> Floats:
        return np.array(self.facts.travel_minutes)

    @property
    def source_note(self) -> str:
        return " ".join(filter(None, [SYNTHETIC if self.facts.synthetic else None, self.note]))

    def warnings(self) -> list[str]:
        cells, split = (
            pd.concat([self.tables["summary"], self.tables["forecasts"]]),
            self.tables["gain_split"],
        )
        hours, found = self.facts.hours_studied, []
        unproven_baselines = (~(split.perfect_proven & split.fixed_proven)).sum()
        if cells.unproven_plans.any() or unproven_baselines:
            found.append(
                f"{cells.unproven_plans.sum():,} of {len(cells) * hours:,} plans are not proven optimal "
                f"({cells.time_limit_plans.sum():,} hit the time limit; largest gap {cells.largest_gap.max():.2%}), "
                f"and {unproven_baselines} of {len(split)} fleets have an unproven baseline."
            )
        if cells.overflow_hours.any() or split.static_overflow_hours.any():
            found.append(
                f"Some passengers found no seat: in {cells.overflow_hours.sum():,} of {len(cells) * hours:,} planned "
                f"hours, and on the static fleet in up to {split.static_overflow_hours.max()} of {hours}. "
                "Their charge, fleet.overflow_minutes, is part of the gains and losses."
            )
        if (cells.merge(split[["capacity", "fleet_size"]]).eval("mean_fleet_size > fleet_size")).any():
            found.append("Forecasts added buses (fleet.sizing: forecast), so part of the gain is from a larger fleet.")
        limit, tried = self.of_best_fleet("requirement").keep_rmsne.iloc[0], self.tables["summary"].rmsne
        if limit < tried[tried > 0].min():
            found.append(
                f"The RMSNE limit lies between a perfect forecast and the smallest error tried "
                f"({tried[tried > 0].min():.2f}), so it is rough. Add smaller grid.sigmas to pin it down."
            )
        if not self.tables["buses"].dynamic_buses.any():
            found.append(
                "No fleet tried has a bus that may leave the base route, so this study cannot show a gain. Use "
                "grid.dynamic_shares above 0, and smaller grid.capacities or a larger demand.scale for more buses."
            )
        if hours < 30:
            found.append(f"With only {hours} study hours, the intervals are rough and tend to be too narrow.")
        if dropped := self.facts.data.dropped:
            reasons = ", ".join(f"{entry.rows:,} ({entry.reason})" for entry in dropped)
            found.append(f"Rows of the demand were left out: {reasons}.")
        return [f"Warning: {text}" for text in found + self.facts.warnings]
