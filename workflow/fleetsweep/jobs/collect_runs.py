"""Join every run to its baselines, one cell at a time, so that memory does not grow with the grid."""

import numpy as np
import pyarrow as pa

from fleetsweep.arrays import Floats, pair_values
from fleetsweep.jobs.job import Job
from fleetsweep.jobs.settings import CollectRuns
from fleetsweep.storage import catalogue, layout
from fleetsweep.storage.parquet import matrices_in, open_writer, read_matrices, read_table
from fleetsweep.storage.run_file import KEY_TYPES, run_schema
from fleetsweep.storage.store import Output

_FLEET = {"capacity", "dynamic_share"}
_ADDED = {
    "perfect_minutes": pa.float64(),
    "static_minutes": pa.float64(),
    "fixed_minutes": pa.float64(),
    "perfect_status": pa.string(),
    "absolute_error": pa.float64(),
    "squared_error": pa.float64(),
    "untruncated_absolute_error": pa.float64(),
    "untruncated_squared_error": pa.float64(),
}


def _with_baselines(keys: set[str]) -> pa.Schema:
    fields = [field for field in run_schema(keys) if field.name != "untruncated_forecast"]
    return pa.schema([*fields, *_ADDED.items()])


def _without_forecasts(keys: set[str]) -> pa.Schema:
    return pa.schema(field for field in run_schema(keys) if "forecast" not in field.name)


_SCHEMAS = {
    catalogue.BASELINE_RUNS: _without_forecasts(_FLEET | {"baseline"}),
    catalogue.LADDER_RUNS: _without_forecasts(_FLEET | {"baseline"}),
    catalogue.RUNS: _with_baselines(set(KEY_TYPES) - {"baseline", "name", "error_scale"}),
    catalogue.FORECAST_RUNS: _with_baselines(_FLEET | {"name"}),
    catalogue.ERROR_SCALE_RUNS: _with_baselines(_FLEET | {"name", "error_scale"}),
}


def run(job: Job[CollectRuns], output: Output) -> None:
    actual = read_matrices(job.path(layout.STUDY_HOURS))[1]
    baselines: dict[tuple[str, int, float], pa.Table] = {}
    for table, schema in _SCHEMAS.items():  # the baselines come first
        with open_writer(output(table), schema) as writer:
            for files in job.settings.cells[table]:
                cell = pa.concat_tables(read_table(job.path(name)) for name in files).combine_chunks()
                capacity, share = cell["capacity"][0].as_py(), cell["dynamic_share"][0].as_py()
                columns = dict(zip(cell.column_names, cell.columns, strict=True))
                if "baseline" in columns:
                    baselines[cell["baseline"][0].as_py(), capacity, share] = cell.select(["trip_minutes", "status"])
                else:
                    columns |= _errors(cell, actual) | {
                        "perfect_minutes": baselines["perfect", capacity, share]["trip_minutes"],
                        "perfect_status": baselines["perfect", capacity, share]["status"],
                        "fixed_minutes": baselines["fixed", capacity, share]["trip_minutes"],
                        "static_minutes": baselines["static", capacity, 0.0]["trip_minutes"],
                    }
                writer.write_table(pa.table([columns[name] for name in schema.names], schema=schema))


def _errors(cell: pa.Table, actual: Floats) -> dict[str, Floats]:
    """Each hour's mean over the pairs."""
    errors = {}
    for prefix in ("", "untruncated_"):
        error = pair_values(matrices_in(cell[f"{prefix}forecast"]) - actual)
        errors[f"{prefix}absolute_error"] = np.abs(error).mean(axis=1)
        errors[f"{prefix}squared_error"] = (error**2).mean(axis=1)
    return errors
