"""The rides that a feed's trips offer, with no change of vehicle."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetsweep.arrays import Flags, Floats, Ints
from fleetsweep.files.remarks import Remarks
from fleetsweep.study.gtfs.feed import Feed, numbers, refuse_first, seconds

_NAME = "stop_times.txt"


@dataclass(frozen=True)
class _Pattern:
    """The trips that call at the same places in the same way. Times are [trip, call]."""

    places: Ints
    picks_up: Flags
    sets_down: Flags
    arrivals: Floats
    departures: Floats
    runs: Ints


class Rides:
    def __init__(self, feed: Feed, place_of_stop: pd.Series, remarks: Remarks) -> None:
        calls = _timed_calls(feed[_NAME], place_of_stop, remarks)
        runs, by_pattern = _runs(feed["frequencies.txt"]), defaultdict(list)
        ways = calls[["place", "picks_up", "sets_down"]].to_numpy(np.int64)
        for rows in calls.groupby("trip").indices.values():
            by_pattern[ways[rows].tobytes()].append(rows)
        trips, times = calls.trip.to_numpy(), calls[["arrival", "departure"]].to_numpy().T
        self._calling_at: dict[int, list[_Pattern]] = defaultdict(list)
        for rows in map(np.array, by_pattern.values()):
            places, picks_up, sets_down = ways[rows[0]].T
            counts = np.array([runs.get(trip, 1) for trip in trips[rows[:, 0]]])
            pattern = _Pattern(places, picks_up > 0, sets_down > 0, times[0][rows], times[1][rows], counts)
            for place in set(places[picks_up > 0].tolist()):
                self._calling_at[place].append(pattern)
        self._known: dict[int, dict[int, float]] = {}

    def minutes_from(self, origin: int) -> dict[int, float]:
        """To each place that trips reach: the median over those trips of arrival minus departure."""
        if origin not in self._known:
            samples = defaultdict(list)
            for pattern in self._calling_at[origin]:
                for place, ride in _quickest_rides(pattern, origin).items():
                    samples[place].append(np.repeat(ride, pattern.runs))
            self._known[origin] = {to: float(np.median(np.concatenate(rides))) / 60 for to, rides in samples.items()}
        return self._known[origin]


def _quickest_rides(pattern: _Pattern, origin: int) -> dict[int, Floats]:
    """A loop passes a place twice; each trip counts once, with its shortest ride."""
    rides: dict[int, Floats] = {}
    boarded = None
    for call, place in enumerate(pattern.places.tolist()):
        if place == origin:
            boarded = call if pattern.picks_up[call] else boarded
        elif boarded is not None and pattern.sets_down[call]:
            ride = pattern.arrivals[:, call] - pattern.departures[:, boarded]
            rides[place] = np.minimum(rides.get(place, ride), ride)
    return rides


def _runs(frequencies: pd.DataFrame) -> dict[str, int]:
    """A trip in frequencies.txt stands for many."""
    name = "frequencies.txt"
    span = seconds(frequencies, "end_time", name) - seconds(frequencies, "start_time", name)
    runs = np.ceil(span / numbers(frequencies, "headway_secs", name))
    mend = "Give a headway above 0, and an end_time after start_time."
    refuse_first(frequencies.headway_secs[~(np.isfinite(runs) & (runs > 0))], name, mend)
    return runs.groupby(frequencies.trip_id).sum().astype(int).to_dict()


def _timed_calls(table: pd.DataFrame, place_of_stop: pd.Series, remarks: Remarks) -> pd.DataFrame:
    if on_demand := int((table.stop_id == "").sum()):
        remarks.note(f"GTFS: {on_demand:,} rows of {_NAME} name no stop, as for flexible service, and were skipped.")
        table = table[table.stop_id != ""]
    arrival, departure = (seconds(table, column, _NAME) for column in ("arrival_time", "departure_time"))
    calls = pd.DataFrame(
        {
            "trip": table.trip_id,
            "order": numbers(table, "stop_sequence", _NAME),
            "place": table.stop_id.map(place_of_stop),
            "picks_up": numbers(table, "pickup_type", _NAME) != 1,
            "sets_down": numbers(table, "drop_off_type", _NAME) != 1,
            "arrival": arrival.fillna(departure),
            "departure": departure.fillna(arrival),
            "distance": numbers(table, "shape_dist_traveled", _NAME),
        }
    )
    refuse_first(table.stop_id[calls.place.isna()], _NAME, "stops.txt has no such stop; add it there.")
    refuse_first(table.stop_sequence[calls.order.isna()], _NAME, "Give every call its number.")
    calls = _interpolated(calls.sort_values(["trip", "order"], kind="stable"), remarks)
    left_before = calls.groupby("trip").departure.shift()
    faulty = calls.arrival.isna() | (calls.arrival < left_before)
    if faulty.any():
        remarks.warn(
            f"GTFS: {calls.trip[faulty].nunique():,} of {calls.trip.nunique():,} trips were left out, as their "
            f"times run backwards or their first or last stop has none; see {_NAME}, line {calls.index[faulty][0]}."
        )
    return calls[~calls.trip.isin(calls.trip[faulty])]


def _interpolated(calls: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Blank times between timepoints: by distance along the shape if that is given, else evenly."""
    blank = calls.arrival.isna()
    if not blank.any():
        return calls
    remarks.note(f"GTFS: {blank.sum():,} blank times between timepoints were interpolated.")
    step = pd.Series(np.arange(len(calls), dtype=float), calls.index)
    by_distance = calls.distance.notna().groupby(calls.trip).transform("all")
    along = calls.distance.where(by_distance, step)
    known = pd.DataFrame({"along": along, "arrival": calls.arrival, "departure": calls.departure}).mask(blank, axis=0)
    before, after = known.groupby(calls.trip).ffill(), known.groupby(calls.trip).bfill()
    share = ((along - before.along) / (after.along - before.along)).fillna(0).clip(0, 1)
    time = before.departure + share * (after.arrival - before.departure)
    return calls.assign(arrival=calls.arrival.fillna(time), departure=calls.departure.fillna(time))
