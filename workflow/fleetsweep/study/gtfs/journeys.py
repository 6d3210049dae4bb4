"""Minutes between the study's stations: a direct ride, or else the shortest chain with the fewest changes."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fleetsweep.arrays import Floats
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.station_directory import Station
from fleetsweep.study.coordinates import kilometres
from fleetsweep.study.gtfs.feed import numbers, read_feed, refuse_first
from fleetsweep.study.gtfs.rides import Rides
from fleetsweep.study.gtfs.stops import Stops

_WALKING_KMH = 4.8
_NOT_POSSIBLE, _NO_THROUGH_RIDE = 3, 5


def read_gtfs(path: str, stations: Sequence[Station], remarks: Remarks) -> tuple[Floats, Floats | None]:
    """Minutes, infinite where there is no way; and coordinates, if the feed has them."""
    feed, size = read_feed(path, remarks), len(stations)
    stops = Stops(feed["stops.txt"], stations, Path(path).name, remarks)
    rides, changes = Rides(feed, stops.place, remarks), _Changes(feed["transfers.txt"], stops)
    minutes = np.array([_minutes_from(origin, size, rides, changes) for origin in range(size)])
    remarks.note(f"{Path(path).name}: travel times are medians over the feed's trips, with no time for changing.")
    coordinates = stops.coordinates[:size]
    return minutes, None if np.isnan(coordinates).any() else coordinates


class _Changes:
    """Where one may board next, by transfers.txt. Within a place that takes no time; a walk to another does."""

    def __init__(self, table: pd.DataFrame, stops: Stops) -> None:
        name = "transfers.txt"
        self._walks: dict[int, dict[int, float]] = defaultdict(dict)
        self._barred = set()
        table = table[(table.from_stop_id != "") & (table.to_stop_id != "")]
        for column in ("from_stop_id", "to_stop_id"):
            refuse_first(table[column][~table[column].isin(stops.place.index)], name, "Add that stop to stops.txt.")
        table = table.assign(kind=numbers(table, "transfer_type", name), wait=numbers(table, "min_transfer_time", name))
        stops_in = stops.place.value_counts()
        for row in table.itertuples():
            start, end = int(stops.place[row.from_stop_id]), int(stops.place[row.to_stop_id])
            if row.kind == _NOT_POSSIBLE:
                for_all = not (row.from_route_id or row.to_route_id or row.from_trip_id or row.to_trip_id)
                whole_place = stops_in[start] == 1 or row.from_stop_id == row.to_stop_id in stops.parents
                if for_all and start == end and whole_place:
                    self._barred.add(start)
            elif start != end and row.kind != _NO_THROUGH_RIDE:
                on_foot = (
                    np.nan_to_num(kilometres(stops.coordinates[start], stops.coordinates[end])) / _WALKING_KMH * 60
                )
                minutes = float(on_foot if np.isnan(row.wait) else row.wait / 60)
                self._walks[start][end] = min(minutes, self._walks[start].get(end, np.inf))

    def walks_from(self, place: int) -> dict[int, float]:
        return self._walks[place]

    def after_alighting(self, place: int) -> dict[int, float]:
        return self._walks[place] | ({} if place in self._barred else {place: 0.0})


def _minutes_from(origin: int, stations: int, rides: Rides, changes: _Changes) -> list[float]:
    """Breadth first, one more ride each round. A walk at either end counts as a change."""
    reached = {origin: 0.0}
    boarding, walked = {origin: 0.0}, changes.walks_from(origin)
    boarded: set[int] = set()
    while (boarding or walked) and not reached.keys() >= set(range(stations)):
        alighting: dict[int, float] = {}
        for place, so_far in boarding.items():
            _keep_least(alighting, rides.minutes_from(place), so_far)
        boarded |= boarding.keys()
        onward = dict(walked)
        for place, so_far in alighting.items():
            _keep_least(onward, changes.after_alighting(place), so_far)
        reached = onward | walked | alighting | reached
        boarding, walked = {place: time for place, time in onward.items() if place not in boarded}, {}
    return [reached.get(station, np.inf) for station in range(stations)]


def _keep_least(least: dict[int, float], steps: dict[int, float], so_far: float) -> None:
    for place, minutes in steps.items():
        least[place] = min(so_far + minutes, least.get(place, np.inf))
