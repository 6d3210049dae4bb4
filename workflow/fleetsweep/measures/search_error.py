"""How far the search falls short, as far as the study itself can show."""

import numpy as np
import pandas as pd

from fleetsweep.arrays import Floats
from fleetsweep.measures.evidence import Evidence, difference
from fleetsweep.measures.gains import by_fleet


def shortfall(evidence: Evidence, capacity: int, dynamic_share: float) -> Floats:
    """For each hour, the minutes by which any other plan of this fleet beat the one made for the real demand."""
    perfect = evidence.baseline("perfect", capacity, dynamic_share)
    least = perfect.trip_minutes.to_numpy()
    for runs in (evidence.runs, evidence.forecast_runs, evidence.error_scale_runs, evidence.baseline_runs):
        runs = evidence.of_fleet(runs, capacity, dynamic_share)
        alike = evidence.hourly(runs.fleet_size) <= perfect.fleet_size.to_numpy()
        least = np.minimum(
            least, np.where(alike, evidence.hourly(runs.trip_minutes), np.inf).min(axis=0, initial=np.inf)
        )
    return difference(perfect.trip_minutes.to_numpy(), least)


def search_error_table(evidence: Evidence, summary: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for fleet, _ in by_fleet(summary):
        minutes = shortfall(evidence, **fleet)
        gain = (
            evidence.baseline("static", fleet["capacity"]).trip_minutes.sum()
            - evidence.baseline("perfect", **fleet).trip_minutes.sum()
        )
        rows.append(
            fleet
            | {
                "hours_beaten": np.count_nonzero(minutes),
                "search_error_minutes": minutes.sum() / evidence.passengers.sum(),
                "share_of_perfect_gain": minutes.sum() / gain if gain > 0 else np.nan,
            }
        )
    return pd.DataFrame(rows)
