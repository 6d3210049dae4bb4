"""Plan a block of hours, and replay the real demand on each plan."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from fleetsweep.arrays import Floats, Hours
from fleetsweep.forecasts.noise import Noise, untruncated_forecasts
from fleetsweep.jobs.job import Job
from fleetsweep.planning.fixed_plan import best_fixed_plan
from fleetsweep.planning.fleet import Fleet
from fleetsweep.planning.interface import Buses
from fleetsweep.planning.paper.network import Network
from fleetsweep.planning.paper.planner import PaperPlanner
from fleetsweep.planning.paper.sizing import size_for_forecast
from fleetsweep.storage import layout
from fleetsweep.storage.parquet import read_matrices, read_table, write_table
from fleetsweep.storage.run_file import run_schema
from fleetsweep.storage.store import Output

Row = dict[str, Any]


def run(job: Job, output: Output) -> None:
    settings, keys = job.settings, job.settings["keys"]
    stations, network = _read_network(job)
    hours, actual = read_matrices(job.path(layout.STUDY_HOURS))
    block = slice(*settings["hours"])

    @cache
    def planner_for(size: int) -> PaperPlanner:
        fleet = Fleet(keys["capacity"], size, keys["dynamic_share"], settings["overflow_minutes"])
        return PaperPlanner(network, fleet, **settings.get("solver", {}))

    if settings["kind"] in ("static", "fixed"):
        plans = [_unchanging_plan(job, planner_for(settings["fleet_size"]))] * len(hours)
    else:
        plans = list(_plans(job, _forecasts(job, stations, hours, actual, block), network, planner_for))
    rows = []
    for hour, demand, plan in zip(hours[block].tolist(), actual[block], plans, strict=True):
        outcome = planner_for(plan["fleet_size"]).replay(plan["plan"], demand)
        row = keys | plan | vars(outcome)
        rows.append(row | {"hour": hour, "passengers": float(demand.sum()), "plan": _by_name(plan["plan"], stations)})
    write_table(pa.Table.from_pylist(rows, run_schema(set(keys))), output(job.outputs[0]))


def _read_network(job: Job) -> tuple[list[str], Network]:
    links = read_table(job.path(layout.TRAVEL_TIMES))
    stations = list(dict.fromkeys(links["origin"].to_pylist()))
    travel = np.zeros((len(stations), len(stations)))
    travel[~np.eye(len(stations), dtype=bool)] = links["minutes"].to_pylist()
    return stations, Network(travel)


def _forecasts(job: Job, stations: list[str], hours: Hours, actual: Floats, block: slice) -> Floats:
    settings = job.settings
    if settings["kind"] == "noise":
        return untruncated_forecasts(Noise(**settings["noise"]), settings["seed"], stations, hours, actual, block)
    if settings["kind"] == "forecast":
        return read_matrices(job.path(layout.forecast_files(settings["keys"]["name"])[0]))[1][block]
    return actual[block]


def _plans(job: Job, forecasts: Floats, network: Network, planner_for: Callable[[int], PaperPlanner]) -> Iterator[Row]:
    settings, keys = job.settings, job.settings["keys"]
    for untruncated in forecasts:
        forecast, size = np.maximum(untruncated, 0.0), settings["fleet_size"]
        if "max_buses" in settings:
            most = settings["max_buses"]
            size = size_for_forecast(network, forecast, keys["capacity"], keys["dynamic_share"], size, most)
        plan = planner_for(size).plan(forecast)
        yield {
            "fleet_size": size,
            "forecast": forecast.ravel().tolist(),
            "untruncated_forecast": untruncated.ravel().tolist(),
            "plan": plan.routes,
            "planned_minutes": plan.trip_minutes,
            "status": plan.status,
            "gap": plan.gap,
        }


def _unchanging_plan(job: Job, planner: PaperPlanner) -> Row:
    if job.settings["kind"] == "static":
        return {"fleet_size": planner.fleet.size, "plan": planner.static, "status": "optimal", "gap": 0.0}
    history = read_matrices(job.path(layout.HISTORY_SAMPLE))[1]
    fixed = best_fixed_plan(planner, sample=history[:-1], mean_demand=history[-1])
    return {"fleet_size": planner.fleet.size, "plan": fixed.routes, "status": fixed.status, "gap": fixed.gap}


def _by_name(buses: Buses, stations: list[str]) -> list[Row]:
    """The base route first."""
    routes = sorted(buses, key=lambda route: (-len(route), route))
    return [{"stations": [stations[stop] for stop in route], "buses": buses[route]} for route in routes]
