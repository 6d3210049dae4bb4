"""A feed, read and tidied: who calls where and when, and which places are the study's stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from fleetsweep.config.schema import GtfsFeed
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.station_directory import Station
from fleetsweep.study.gtfs.calendar import Calendar, read_calendar
from fleetsweep.study.gtfs.calls import timed_calls
from fleetsweep.study.gtfs.feed import Feed, read_feed
from fleetsweep.study.gtfs.links import StatedLinks, stated_links
from fleetsweep.study.gtfs.places import Places
from fleetsweep.study.gtfs.stops import Stops
from fleetsweep.study.gtfs.trips import chosen_trips


@dataclass(frozen=True)
class Timetable:
    feed: Feed
    calendar: Calendar
    trips: pd.DataFrame
    calls: pd.DataFrame  # with each one's `place`
    stops: Stops
    links: StatedLinks
    places: Places


def read_timetable(settings: GtfsFeed, stations: Sequence[Station], remarks: Remarks) -> Timetable:
    feed = read_feed(settings, remarks)
    calendar = read_calendar(feed)
    trips = chosen_trips(feed, calendar)
    calls = timed_calls(feed, trips.index)
    stops = Stops(feed, calls)
    links = stated_links(feed, stops, calls)
    places = Places(feed, stops, calls, links, stations)
    calls = calls.assign(place=places.of_row[calls.stop.map(stops.row_of).to_numpy()])
    return Timetable(feed, calendar, trips, calls, stops, links, places)
