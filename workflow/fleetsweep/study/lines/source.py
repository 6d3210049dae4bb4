"""What a source of today's lines gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from fleetsweep.arrays import Floats, Hours, Ints
from fleetsweep.files.station_directory import Station
from fleetsweep.planning.lines.courses import Course

USUAL_WEEKDAY = 2  # Wednesday, which stands for them all where only one is shown


@dataclass(frozen=True)
class FoundLine:
    name: str
    course: Course  # over places: the study's stations by their index, and any other stop by a larger number
    trips: int = 0  # in the feed
    short_share: float = 0.0
    departures: list[float] | None = None  # by the hour of a usual weekday


@dataclass(frozen=True)
class FoundLines:
    lines: list[FoundLine]
    name_of: Callable[[int], str]  # a place that is no station of the study
    usual_buses: Ints  # [weekday, hour, line]
    buses_on: Callable[[Hours], dict[str, Ints]]  # [hour, line], for those of these days that have their own
    coordinates: Floats | None
    off_line_minutes: Floats | None


class LineSource(Protocol):
    def serves(self, station: Station) -> bool: ...

    def lines(self, stations: Sequence[Station]) -> FoundLines: ...
