"""Plan a block of hours, and replay the real demand on each plan."""

from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fleetsweep.arrays import Floats
from fleetsweep.jobs.job import Job
from fleetsweep.jobs.runs.kind import Block, Decision
from fleetsweep.jobs.runs.settings import Solve
from fleetsweep.planning.models import open_model, solve_a_toy
from fleetsweep.storage import layout
from fleetsweep.storage.parquet import read_matrices, read_table, write_table
from fleetsweep.storage.run_file import run_schema
from fleetsweep.storage.store import Output


def run(job: Job[Solve], output: Output) -> None:
    settings, fleet = job.settings, job.settings.model.fleet
    stations, travel = _read_network(job.path(layout.TRAVEL_TIMES))
    hours, actual = read_matrices(job.path(layout.STUDY_HOURS))
    part = slice(settings.first, settings.stop)
    block = Block(Path(job.folder), stations, hours, actual, part)
    decisions = settings.kind.decide(block, open_model(travel, settings.model))
    keys = settings.kind.keys | {"capacity": int(fleet.capacity), "dynamic_share": fleet.dynamic_share}
    rows = [
        keys | {"hour": hour} | _row(decision, demand, stations)
        for hour, demand, decision in zip(hours[part].tolist(), actual[part], decisions, strict=True)
    ]
    write_table(pa.Table.from_pylist(rows, run_schema(set(keys))), output(job.outputs[0]))


def warm_up() -> None:
    """Loads all that a first job would wait for."""
    solve_a_toy()
    pa.Table.from_pylist([{"hour": datetime.min, "plan": []}], run_schema(set())).to_pylist()


def _read_network(path: Path) -> tuple[list[str], Floats]:
    links = read_table(path)
    stations = list(dict.fromkeys(links["origin"].to_pylist()))
    travel = np.zeros((len(stations), len(stations)))
    travel[~np.eye(len(stations), dtype=bool)] = links["minutes"].to_pylist()
    return stations, travel


def _row(decision: Decision, demand: Floats, stations: list[str]) -> dict[str, Any]:
    buses = decision.routes
    longest_first = sorted(buses, key=lambda route: (-len(route), route))
    row = vars(decision.planner.replay(buses, demand)) | {
        "passengers": float(demand.sum()),
        "fleet_size": sum(buses.values()),
        "plan": [{"stations": [stations[stop] for stop in route], "buses": buses[route]} for route in longest_first],
        "planned_minutes": decision.planned_minutes,
        "status": decision.status,
        "gap": decision.gap,
    }
    if (untruncated := decision.untruncated_forecast) is not None:
        row["forecast"] = np.maximum(untruncated, 0.0).ravel().tolist()
        row["untruncated_forecast"] = untruncated.ravel().tolist()
    return row
