"""What a source of today's lines gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from fleetsweep.arrays import Floats, Hours, Ints
from fleetsweep.files.station_directory import Station
from fleetsweep.planning.courses import Course
from fleetsweep.study.stop_list import SourceFeed

USUAL_WEEKDAY = 2  # Wednesday, which stands for them all where only one is shown


@dataclass(frozen=True)
class FoundLine:
    name: str
    course: Course  # over places: the study's stations by their index, and any other stop by a larger number
    trips: int = 0  # in the feed
    short_share: float = 0.0
    departures: list[float] | None = None  # this and the next two: by the hour of a usual weekday
    starts: list[float] | None = None
    busiest_link: list[float] | None = None


@dataclass(frozen=True)
class FoundLines:
    lines: list[FoundLine]
    name_of: Callable[[int], str]  # a place that is no station of the study
    usual_buses: Ints  # [weekday, hour, line]
    buses_on: Callable[[Hours], dict[str, Ints]]  # [hour, line], for those of these days that have their own
    coordinates: Floats | None  # of every place; NaN where unknown
    off_line_minutes: Floats | None
    feed_of: Callable[[Sequence[int]], SourceFeed | None]  # for these places


class LineSource(Protocol):
    def serves(self, station: Station) -> bool: ...

    def lines(self, stations: Sequence[Station]) -> FoundLines: ...
