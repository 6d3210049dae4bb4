"""All that the tables are made from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetsweep.arrays import Floats, pair_values
from fleetsweep.measures.bootstrap import Bootstrap

FLEET = ["capacity", "dynamic_share"]
ERROR_AXES = ["correlation", "demand_exponent", "bias"]
NOISE = ["distribution", "sigma", *ERROR_AXES]
CELL = ["distribution", "sigma", *FLEET, *ERROR_AXES]


@dataclass(frozen=True)
class Evidence:
    """In each table of runs, a cell's rows stand together, in order of hour."""

    runs: pd.DataFrame
    forecast_runs: pd.DataFrame
    baseline_runs: pd.DataFrame
    actual: Floats
    forecasts: dict[str, Floats]
    bootstrap: Bootstrap
    money_a_year_per_minute: float  # what a minute off every trip is worth

    @property
    def mean_demand(self) -> float:
        return float(pair_values(self.actual).mean())

    @property
    def passengers(self) -> Floats:
        return self.actual.sum(axis=(1, 2))

    def cells(self, runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
        return runs[keys].iloc[:: len(self.actual)].reset_index(drop=True)

    def hourly(self, column: pd.Series) -> Floats:
        """[cell, hour]."""
        return column.to_numpy(float).reshape(-1, len(self.actual))

    def baseline(self, name: str, capacity: int, dynamic_share: float = 0.0) -> pd.DataFrame:
        runs = self.baseline_runs
        return runs[(runs.baseline == name) & (runs.capacity == capacity) & (runs.dynamic_share == dynamic_share)]

    def minutes_saved(self, slower: Floats, quicker: Floats) -> Floats:
        """Draws of the mean, over hours, of the difference for each passenger."""
        return self.bootstrap.means(difference(slower, quicker) / self.passengers)

    def percent(self, minutes: Floats, whole: Floats) -> Floats:
        return self.bootstrap.means(100 * np.divide(minutes, whole, out=np.zeros(minutes.shape), where=whole > 0))


def difference(one: Floats, other: Floats) -> Floats:
    """Zero where two trip times agree to within the solvers' rounding, so that a tie is no gain and no loss."""
    return np.where(np.abs(one - other) <= 2e-9 * np.abs(other), 0.0, one - other)
