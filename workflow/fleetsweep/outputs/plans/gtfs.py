"""The plan as a GTFS feed, with every trip spelled out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, permutations
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pandas as pd

from fleetsweep.outputs.plans.record import TODAYS, Day, WeekPlan
from fleetsweep.planning.courses import Run
from fleetsweep.slots import WEEKDAYS
from fleetsweep.study.stop_list import FeedStop, Platform, StopList
from fleetsweep.version import VERSION

_BUS = 3
_VALID_FOR = timedelta(days=3652)  # a scenario has no last day, but a feed must
STAND_INS = {"agency_name": "Planned Service", "agency_url": "https://example.org", "agency_timezone": "Etc/UTC"}

Row = dict[str, object]


@dataclass(frozen=True)
class FeedHeading:
    agency: dict[str, str]
    first_day: date
    last_day: date  # of the data


def write_gtfs(plan: WeekPlan, stops: StopList, heading: FeedHeading, path: Path) -> None:
    platforms = _platforms(stops)
    trips, calls = _trips(plan, platforms)
    running, agency = {trip["route_id"] for trip in trips}, STAND_INS | heading.agency
    first, last = (f"{day:%Y%m%d}" for day in (heading.first_day, heading.last_day + _VALID_FOR))
    mode = stops.feed.route_type if stops.feed and stops.feed.route_type is not None else _BUS
    called_at = {call["stop_id"] for call in calls}
    used = [[platform for platform in group if platform.id in called_at] for group in platforms]
    tables: dict[str, list[Row]] = {
        "agency": [{"agency_id": "plan"} | {column: agency[column] for column in STAND_INS}],
        "feed_info": [
            {
                "feed_publisher_name": "fleetsweep",
                "feed_publisher_url": agency["agency_url"],
                "feed_contact_url": agency["agency_url"],
                "feed_lang": "mul",
                "feed_start_date": first,
                "feed_end_date": last,
                "feed_version": f"fleetsweep {VERSION}",
            }
        ],
        "calendar": [
            {"service_id": _service(day), "start_date": first, "end_date": last}
            | {name.lower(): int(weekday in day.weekdays) for weekday, name in enumerate(WEEKDAYS)}
            for day in plan.days
            if any(trip["service_id"] == _service(day) for trip in trips)
        ],
        "routes": [
            {
                "route_id": route.id,
                "agency_id": "plan",
                "route_short_name": "" if route.kind == TODAYS else route.id,
                "route_long_name": route.name,
                "route_type": mode,
            }
            for route in plan.routes
            if route.id in running
        ],
        "stops": _stop_rows(used),
        "transfers": [
            {"from_stop_id": one.id, "to_stop_id": other.id, "transfer_type": 0}
            for group in used
            for one, other in permutations(group, 2)
            if one.parent is None or one.parent != other.parent
        ],
        "trips": trips,
        "stop_times": calls,
    }
    with ZipFile(path, "w") as archive:
        for name, rows in tables.items():
            if rows:  # a bare ZipInfo has a fixed date, so the same plan gives the same bytes
                member = ZipInfo(f"{name}.txt")
                member.external_attr = 0o644 << 16
                archive.writestr(member, pd.DataFrame(rows).to_csv(index=False, lineterminator="\n"), ZIP_DEFLATED)


def departure_seconds(hourly: dict[int, float]) -> Iterator[int]:
    """Evenly spaced within each hour. A fraction of a departure is carried on, so no hour is out by a whole one."""
    due = 0.5
    for hour, departures in hourly.items():
        while due < departures:
            yield 3600 * hour + math.floor(3600 * due / departures)
            due += 1
        due -= departures


def _trips(plan: WeekPlan, platforms: list[list[Platform]]) -> tuple[list[Row], list[Row]]:
    trips: list[Row] = []
    calls: list[Row] = []
    for index, route in enumerate(plan.routes):
        for direction, run in enumerate(run for run in (route.course.out, route.course.back) if run.stops):
            ids, offsets = (
                _stop_ids(run, platforms),
                [round(60 * time) for time in accumulate(run.minutes, initial=0.0)],
            )
            for day in plan.days:
                hourly = {period.hour: 60 * period.buses.get(index, 0) / route.cycle_minutes for period in day.periods}
                for number, start in enumerate(departure_seconds(hourly), 1):
                    trip = f"{route.id}-{_service(day)}-{direction}-{number}"
                    trips.append(
                        {"route_id": route.id, "service_id": _service(day), "trip_id": trip, "direction_id": direction}
                    )
                    for sequence, (stop, offset) in enumerate(zip(ids, offsets, strict=True), 1):
                        times = dict.fromkeys(("arrival_time", "departure_time"), _clock(start + offset))
                        calls.append({"trip_id": trip, **times, "stop_id": stop, "stop_sequence": sequence})
    return trips, calls


def _platforms(stops: StopList) -> list[list[Platform]]:
    """What the source feed leaves out is filled in from the study."""
    assert stops.points
    groups = stops.feed.platforms if stops.feed else [[] for _ in stops.names]
    filled = []
    for number, (name, point, group) in enumerate(zip(stops.names, stops.points, groups, strict=True), 1):
        group = [one.model_copy(deep=True) for one in group] or [Platform(id=f"stop-{number}", name="", point=None)]
        for stop in [*group, *(platform.parent for platform in group if platform.parent)]:
            stop.name, stop.point = stop.name or name, stop.point or point
        filled.append(group)
    return filled


def _stop_ids(run: Run, platforms: list[list[Platform]]) -> list[str]:
    """At each stop, the busiest platform whose trips go the same way."""
    ids = []
    for before, stop, after in zip((None, *run.stops), run.stops, (*run.stops[1:], None), strict=False):
        ids.append(max(platforms[stop], key=lambda one: (after in one.onward, before in one.earlier)).id)
    return ids


def _stop_rows(platforms: list[list[Platform]]) -> list[Row]:
    def row(stop: FeedStop, kind: int, parent: FeedStop | None = None) -> Row:
        assert stop.point
        place = {"stop_name": " ".join(stop.name.split()), "stop_lat": stop.point[0], "stop_lon": stop.point[1]}
        family = {"location_type": kind, "parent_station": parent.id if parent else ""}
        return {"stop_id": stop.id, "stop_code": stop.code, **place, **family}

    rows = {one.id: row(one, 0) for group in platforms for one in group}
    # Some feeds have trips call at a station itself. It is then a stop, and nobody's parent.
    for one in (one for group in platforms for one in group):
        if one.parent and rows.setdefault(one.parent.id, row(one.parent, 1))["location_type"]:
            rows[one.id] = row(one, 0, one.parent)
    return list(rows.values())


def _service(day: Day) -> str:
    return "".join(WEEKDAYS[weekday][:2] for weekday in day.weekdays)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
