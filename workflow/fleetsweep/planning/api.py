"""The Python API: checks what callers pass, and hands it to the planner."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fleetsweep.arrays import Floats
from fleetsweep.limits import MOST_BUSES, MOST_STATIONS
from fleetsweep.planning.fleet import Fleet
from fleetsweep.planning.interface import Buses, Outcome, Plan
from fleetsweep.planning.paper.network import Network
from fleetsweep.planning.paper.planner import BRANCHES, PaperPlanner
from fleetsweep.planning.paper.trip_time import Service

__all__ = ["Outcome", "Plan", "plan_fleet", "replay"]


def plan_fleet(
    travel_minutes: ArrayLike,
    forecast: ArrayLike,
    capacity: float,
    fleet_size: int,
    dynamic_share: float,
    backend: str = "scip",
    *,
    overflow_minutes: float = 60.0,
    time_limit: float | None = None,
) -> Plan:
    """The plan with the least trip time for `forecast`.

    Matrices are [origin][destination]. A missing link in `travel_minutes` is infinite or NaN, and the
    diagonal of `forecast` must be zero. `time_limit` is in seconds. Raises ValueError on bad input.
    """
    network = _network(travel_minutes)
    _check_seats(capacity, overflow_minutes)
    _require(
        "fleet_size",
        fleet_size,
        _is_whole(fleet_size, 1, MOST_BUSES),
        f"a whole number from 1 to {MOST_BUSES}",
    )
    _require("dynamic_share", dynamic_share, _is_within(dynamic_share, 0, 1), "from 0 to 1")
    _require("backend", backend, backend in BRANCHES, "'scip' or 'cp-sat'")
    _require("time_limit", time_limit, time_limit is None or _is_within(time_limit, 1e-300), "above 0, or None")
    # By way of its text, so that a 32-bit 0.1 is still a tenth.
    share = float(str(dynamic_share)) if isinstance(dynamic_share, np.floating) else float(dynamic_share)
    fleet = Fleet(float(capacity), int(fleet_size), share, float(overflow_minutes))
    return _planner(network, fleet, backend, time_limit).plan(_demand("forecast", forecast, network))


def replay(
    travel_minutes: ArrayLike,
    routes: Mapping[Any, int],
    actual: ArrayLike,
    capacity: float,
    *,
    overflow_minutes: float = 60.0,
) -> Outcome:
    """The trip time of `actual` on `routes`, which maps each route's stations, in order, to its buses."""
    network = _network(travel_minutes)
    _check_seats(capacity, overflow_minutes)
    service = Service(network, _buses(routes, network), capacity, overflow_minutes)
    return service.carry(_demand("actual", actual, network))


_planner = lru_cache(maxsize=32)(PaperPlanner)


@lru_cache(maxsize=8)
def _network_of(minutes: tuple[tuple[float, ...], ...]) -> Network:
    return Network(np.array(minutes))


def _network(travel_minutes: ArrayLike) -> Network:
    minutes = _square("travel_minutes", travel_minutes)
    size = len(minutes)
    _require("the number of stations", size, 2 <= size <= MOST_STATIONS, f"from 2 to {MOST_STATIONS}")
    _refuse_cells("travel_minutes", minutes, minutes < 0, "a time cannot be negative")
    network = _network_of(tuple(map(tuple, np.where(np.isnan(minutes), np.inf, minutes).tolist())))
    _refuse_cells("travel_minutes", minutes, np.isinf(network.travel), "no chain of links joins these stations")
    return network


def _demand(name: str, values: ArrayLike, network: Network) -> Floats:
    demand = _square(name, values)
    _require(f"the shape of {name}", demand.shape, len(demand) == network.size, f"{network.travel.shape}")
    _refuse_cells(name, demand, ~np.isfinite(demand) | (demand < 0), "demand must be a number, 0 or more")
    _refuse_cells(name, demand, np.diag(np.diag(demand) != 0), "set trips that end where they start to 0")
    return demand


def _buses(routes: Mapping[Any, int], network: Network) -> Buses:
    _require("routes", routes, isinstance(routes, Mapping), "a mapping such as {(0, 1, 2): 5}")
    buses: Buses = {}
    for stops, count in routes.items():
        known = isinstance(stops, Sequence) and all(_is_whole(stop, 0, network.size - 1) for stop in stops)
        wanted = f"two or more different stations from 0 to {network.size - 1}"
        _require("a route", stops, known and len(set(stops)) == len(stops) >= 2, wanted)
        _require(f"the buses on {stops}", count, _is_whole(count, 0), "a whole number, 0 or more")
        route = tuple(int(stop) for stop in stops)
        route = min(route, route[::-1])  # a route runs both ways, so its reverse is the same route
        if count:
            buses[route] = buses.get(route, 0) + int(count)
    _require("routes", routes, bool(buses), "a plan with at least one bus")
    return buses


def _square(name: str, values: ArrayLike) -> Floats:
    try:
        matrix = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a square matrix of numbers: {error}") from None
    _require(f"the shape of {name}", matrix.shape, matrix.ndim == 2 and len(matrix) == matrix.shape[1], "square")
    return matrix


def _check_seats(capacity: float, overflow_minutes: float) -> None:
    _require("capacity", capacity, _is_within(capacity, 1e-300), "a number above 0")
    _require("overflow_minutes", overflow_minutes, _is_within(overflow_minutes, 0), "a number, 0 or more")


def _is_within(value: Any, least: float, most: float = math.inf) -> bool:
    return isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most


def _is_whole(value: Any, least: float, most: float = math.inf) -> bool:
    return _is_within(value, least, most) and value == int(value)


def _require(name: str, value: object, holds: bool, wanted: str) -> None:
    if not holds:
        raise ValueError(f"{name} is {value!r}, but must be {wanted}")


def _refuse_cells(name: str, matrix: Floats, wrong: Any, mend: str) -> None:
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise ValueError(f"{name}[{row}][{column}] is {matrix[row, column]}: {mend}")
