"""From a study file to a study."""

from collections.abc import Callable

import numpy as np

from fleetsweep.arrays import Floats, Hours, demand_spread
from fleetsweep.config import schema
from fleetsweep.errors import Problems, StudyError
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.station_directory import Station
from fleetsweep.planning.paper.network import Network
from fleetsweep.study import synthetic
from fleetsweep.study.coordinates import minutes_by_distance, read_coordinates
from fleetsweep.study.demand import choose_stations, describe_totals, open_demand, station_demand
from fleetsweep.study.facts import DataTotals, Facts, StationFacts
from fleetsweep.study.gtfs.feed import read_feed
from fleetsweep.study.gtfs.journeys import read_gtfs
from fleetsweep.study.hours import draw, draw_study_hours, timetable_hours, window_days
from fleetsweep.study.links import closed_network
from fleetsweep.study.plausibility import check_stations, check_travel
from fleetsweep.study.record import Study
from fleetsweep.study.travel_table import read_travel_times


def prepare_study(
    config: schema.StudyFile,
    remarks: Remarks | None = None,
    on_demand_read: Callable[[DataTotals], None] = lambda totals: None,
) -> Study:
    """`remarks` and `on_demand_read` let a caller show what was found even if a later stage is refused."""
    remarks, problems = remarks or Remarks(), Problems()
    trips = problems.attempt(lambda: open_demand(config.demand, config.network.stations, remarks))
    if trips is None:
        problems.attempt(lambda: _read_network_files(config.network))
        problems.raise_any()
    assert trips is not None
    totals = describe_totals(trips)
    on_demand_read(totals)
    chosen = choose_stations(trips, config.network, remarks, problems)
    found = problems.attempt(lambda: station_demand(trips, chosen)) if len(chosen) > 1 else None
    window = found and problems.attempt(lambda: _window(config.study, found.hours, remarks))
    placed = found and problems.attempt(lambda: _network(config, found.stations, remarks))
    if not found:
        problems.attempt(lambda: _read_network_files(config.network))
    problems.raise_any()
    assert found and window and placed
    (start, end, study_hours, available), (travel, coordinates) = window, placed
    check_stations(found.stations, found.trips, remarks)

    network, history = Network(travel), found.hours < start
    # Ranked before scaling, so that rounding cannot break a tie.
    busiest = np.argsort(-found.trips[history].sum(axis=(1, 2)), kind="stable")[: config.fleet.busiest_hours]
    load = max(network.heaviest_base_load(hour) for hour in found.trips[busiest]) * config.demand.scale
    if len(busiest) < config.fleet.busiest_hours:
        remarks.note(f"History has only {len(busiest)} hours with trips; the fleet is sized on all of them.")
    recent = timetable_hours(found.hours[history], config.analysis.timetable_days, study_hours, remarks)
    demand = found.trips * config.demand.scale
    points = [(None, None)] * len(travel) if coordinates is None else coordinates.tolist()
    all_days = np.arange(found.days[0], found.days[-1] + 1)
    facts = Facts(
        synthetic=not config.demand.path,
        data=totals,
        stations=[
            StationFacts(name=station.name, known_as=list(station.known_as), latitude=north, longitude=east)
            for station, (north, east) in zip(found.stations, points, strict=True)
        ],
        trips_among_stations=float(found.trips.sum()),
        scale=config.demand.scale,
        trips_per_year=float(demand.sum() / len(found.days) * 365),
        first_day=str(found.days[0]),
        last_day=str(found.days[-1]),
        days_without_data=[str(day) for day in np.setdiff1d(all_days, found.days)],
        start=str(start),
        end=str(end),
        hours_available=available,
        hours_studied=len(study_hours),
        history_hours=int(history.sum()),
        demand_spread=demand_spread(demand[np.searchsorted(found.hours, study_hours)]),
        travel_minutes=travel.tolist(),
        base_route=[found.stations[index].name for index in network.base],
        round_trip_minutes=network.round_trip(network.base),
        heaviest_link_load=load,
        notes=remarks.notes,
        warnings=remarks.warnings,
    )
    sample = draw(found.hours[history], config.analysis.history_hours, config.study.seed)
    return Study(
        [station.name for station in found.stations], travel, found.hours, demand, study_hours, sample, recent, facts
    )


def _window(window: schema.Window, hours: Hours, remarks: Remarks) -> tuple[np.datetime64, np.datetime64, Hours, int]:
    start, end = window_days(window, hours, remarks)
    return start, end, *draw_study_hours(window, hours, start, end, remarks)


def _read_network_files(network: schema.Network) -> None:
    """With no stations to look for, the files' own faults can still be told."""
    problems, unheard = Problems(), Remarks()
    if coordinates := network.coordinates:
        problems.attempt(lambda: read_coordinates(coordinates, [], unheard))
    if travel_times := network.travel_times:
        problems.attempt(lambda: read_travel_times(travel_times, [], unheard))
    if feed := network.feed:
        problems.attempt(lambda: read_feed(feed, unheard))
    problems.raise_any()


def _network(config: schema.StudyFile, stations: list[Station], remarks: Remarks) -> tuple[Floats, Floats | None]:
    network = config.network
    if not config.demand.path:
        chosen = [synthetic.NAMES.index(station.name) for station in stations]
        minutes = synthetic.travel_minutes()[np.ix_(chosen, chosen)]
        return closed_network(minutes, stations, "network"), synthetic.coordinates()[chosen]
    coordinates = read_coordinates(network.coordinates, stations, remarks) if network.coordinates else None
    if network.travel_times:
        key, minutes = "travel_times", read_travel_times(network.travel_times, stations, remarks)
    elif network.feed:
        key, (minutes, in_feed) = "gtfs", read_gtfs(network.feed, stations, remarks)
        coordinates = in_feed if coordinates is None else coordinates
    elif coordinates is not None:
        key, minutes = (
            "coordinates",
            minutes_by_distance(coordinates, network.speed_kmh, network.detour_factor),
        )
        remarks.note(
            f"Travel times are great-circle distance × {network.detour_factor:g} at {network.speed_kmh:g} km/h."
        )
    else:
        raise StudyError(
            f"There are no travel times for {', '.join(repr(station.name) for station in stations)}. "
            "Set one of network.travel_times, network.gtfs and network.coordinates."
        )
    closed = closed_network(minutes, stations, f"network.{key}")
    check_travel(stations, closed, coordinates, f"network.{key}", remarks)
    return closed, coordinates
