"""A feed's stops, grouped into places where one can change, and matched to the study's stations."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd

from fleetsweep.arrays import Floats
from fleetsweep.errors import StudyError
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.station_directory import Station
from fleetsweep.spelling.names import station_key
from fleetsweep.study.coordinates import kilometres
from fleetsweep.study.gtfs.feed import KEY, numbers, refuse_first
from fleetsweep.study.matching import refuse_unmatched

_SAME_PLACE_KILOMETRES = 0.15


class Stops:
    """`place` maps each stop_id to a number. The study's stations are places 0, 1, 2 and so on."""

    def __init__(self, table: pd.DataFrame, stations: Sequence[Station], label: str, remarks: Remarks) -> None:
        refuse_first(table.stop_id[table.stop_id.duplicated()], "stops.txt", "An earlier stop has that id; change one.")
        self._table = table.reset_index(drop=True)
        self._points = np.column_stack([numbers(table, column, "stops.txt") for column in ("stop_lat", "stop_lon")])
        self.parents = set(table.parent_station)
        self._group = self._under_parents()
        self._join_namesakes(remarks)
        self._keys = {column: self._table[column].map(station_key) for column in ("stop_id", "stop_code", "stop_name")}
        matches = [self._match(station, label) for station in stations]
        missing = [station for station, groups in zip(stations, matches, strict=True) if not groups]
        refuse_unmatched(missing, [*table.stop_name, *table.stop_id], label)
        places = self._group + len(stations)
        for index, groups in enumerate(matches):
            members = np.isin(self._group, groups)
            if (earlier := places[members].min()) < index:
                raise StudyError(
                    f"{KEY}: {stations[earlier].name!r} and {stations[index].name!r} are one station in {label}. "
                    "Join them in demand.aliases."
                )
            places[members] = index
        self.place = pd.Series(places, self._table.stop_id)
        self.coordinates: Floats = (
            pd.DataFrame(self._points).groupby(places).mean().reindex(range(places.max() + 1)).to_numpy()
        )

    def _under_parents(self) -> np.ndarray:
        row_of = {stop: row for row, stop in enumerate(self._table.stop_id)}
        parent = np.array(
            [row_of.get(stop, row) if stop else row for row, stop in enumerate(self._table.parent_station)]
        )
        return parent[parent]  # a boarding area belongs to a platform, and that to a station

    def _join_namesakes(self, remarks: Remarks) -> None:
        """Many feeds list platforms, or the two sides of a street, with no parent station."""
        table, joined = self._table, 0
        sizes = np.bincount(self._group, minlength=len(table))
        loose = table[(sizes == 1) & (table.stop_name != "")]
        for rows in loose.groupby(loose.stop_name.map(station_key)).groups.values():
            for place, row in enumerate(rows[1:], 1):
                near = kilometres(self._points[row], self._points[rows[:place]]) <= _SAME_PLACE_KILOMETRES
                if near.any():
                    self._group[row], joined = self._group[rows[near.argmax()]], joined + 1
        if joined:
            remarks.note(f"GTFS: {joined:,} stops were joined to a stop of the same name within 150 m.")

    def _match(self, station: Station, label: str) -> list[int]:
        """By id, else code, else name. Aliases may bring several stops together."""
        found = {}
        for column, keys in self._keys.items():
            by_spelling = [sorted(set(self._group[keys == key])) for key in station.keys]
            if any(by_spelling):
                found[column] = by_spelling
        if not found:
            return []
        column, by_spelling = next(iter(found.items()))
        named = set(chain(*found.get("stop_name", [])))
        if len(station.keys) > 1 and named and named.isdisjoint(chain(*by_spelling)):
            # The id fits by chance, in another system's numbering: the name is the better witness.
            column, by_spelling = "stop_name", found["stop_name"]
        for groups in by_spelling:
            if len(groups) > 1:
                ids = " and ".join(map(repr, self._table.stop_id[groups[:4]]))
                raise StudyError(
                    f"{KEY}: {station.name!r} fits the {column} of separate stops in {label}: {ids}. "
                    "Map it to one of these ids in demand.aliases."
                )
        return list(chain(*by_spelling))
