"""Travel times and coordinates, from whichever source the study file names."""

from collections.abc import Sequence

import numpy as np

from fleetsweep.arrays import Floats
from fleetsweep.config import schema
from fleetsweep.errors import Problems, StudyError, listed
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.station_directory import Station
from fleetsweep.study import synthetic
from fleetsweep.study.coordinates import minutes_by_distance, read_coordinates
from fleetsweep.study.gtfs.feed import read_feed
from fleetsweep.study.gtfs.journeys import read_gtfs
from fleetsweep.study.links import closed_network
from fleetsweep.study.plausibility import check_travel
from fleetsweep.study.travel_table import read_travel_times


def closed_travel(
    config: schema.StudyFile, stations: Sequence[Station], remarks: Remarks
) -> tuple[Floats, Floats | None]:
    """Minutes between all the stations, closed under shortest paths; and their coordinates, if known."""
    if not config.demand.path:
        chosen = [synthetic.NAMES.index(station.name) for station in stations]
        minutes = synthetic.travel_minutes()[np.ix_(chosen, chosen)]
        return closed_network(minutes, stations, "network"), synthetic.coordinates()[chosen]
    key, minutes, coordinates = read_travel(config.network, stations, remarks)
    closed = closed_network(minutes, stations, key)
    check_travel(stations, closed, coordinates, key, remarks)
    return closed, coordinates


def read_travel(
    network: schema.Network, stations: Sequence[Station], remarks: Remarks
) -> tuple[str, Floats, Floats | None]:
    """The key of the source, minutes that are infinite where there is no way, and coordinates."""
    coordinates = read_coordinates(network.coordinates, stations, remarks) if network.coordinates else None
    if network.travel_times:
        return "network.travel_times", read_travel_times(network.travel_times, stations, remarks), coordinates
    if network.feed:
        minutes, in_feed = read_gtfs(network.feed, stations, remarks)
        return "network.gtfs", minutes, in_feed if coordinates is None else coordinates
    if coordinates is None:
        raise StudyError(
            f"There are no travel times for {listed(station.name for station in stations)}. "
            "Set one of network.travel_times, network.gtfs and network.coordinates."
        )
    remarks.note(f"Travel times are great-circle distance × {network.detour_factor:g} at {network.speed_kmh:g} km/h.")
    return (
        "network.coordinates",
        minutes_by_distance(coordinates, network.speed_kmh, network.detour_factor),
        coordinates,
    )


def read_network_files(network: schema.Network) -> None:
    """With no stations to look for, the files' own faults can still be told."""
    problems, unheard = Problems(), Remarks()
    if coordinates := network.coordinates:
        problems.attempt(lambda: read_coordinates(coordinates, [], unheard))
    if travel_times := network.travel_times:
        problems.attempt(lambda: read_travel_times(travel_times, [], unheard))
    if feed := network.feed:
        problems.attempt(lambda: read_feed(feed, unheard))
    problems.raise_any()
