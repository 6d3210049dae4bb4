"""Every step of a study, with exactly what each depends on."""

import hashlib
import json
import os
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fleetsweep.config.schema import Demand, StudyFile
from fleetsweep.errors import StudyError
from fleetsweep.jobs.inputs import forecast_checksums, study_checksums
from fleetsweep.jobs.job import Job
from fleetsweep.storage import catalogue, layout
from fleetsweep.storage.store import State, Store
from fleetsweep.study.fleets import fleet_sizes
from fleetsweep.sweep.cells import Run, cells_of, check_size, runs_of
from fleetsweep.sweep.code import code_fingerprint
from fleetsweep.sweep.provenance import package_versions

PREPARE = "prepare_study"
FINAL_STEPS = ("collect_runs", "tabulate", "record_provenance", "draw_figures", "write_report")


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class Sweep:
    """Steps depend on the study's files by their content, so a change that leaves those alone solves nothing."""

    def __init__(self, config: StudyFile) -> None:
        check_size(config)
        self.config, self.store = config, Store(results_folder(config))
        self._study = self.store  # or, until the study is in place, where it waits
        self._runs = {run.name: run for cell in cells_of(config) for run in runs_of(cell, config)}
        self._forecasts = {f"forecasts/{forecast.name}": forecast for forecast in config.forecasts}
        self._jobs: dict[str, Job] = {}

    @property
    def names(self) -> list[str]:
        return [PREPARE, *self._forecasts, *self._runs, *FINAL_STEPS]

    def __contains__(self, name: str) -> bool:
        return name in self._runs or name in self._forecasts or name in (PREPARE, *FINAL_STEPS)

    def verify(self, waiting_room: Path) -> None:
        """Reads whatever input is new, so that an impossible study is refused before any job runs.

        The prepared study waits in `waiting_room` for its job, so no large file is read twice.
        """
        prepare = self.job(PREPARE)
        waiting = waiting_room / _digest([prepare.key, self.config.results])[:20]
        self._jobs[PREPARE] = replace(prepare, settings=prepare.settings | {"waiting": str(waiting)})
        if self.faults(PREPARE):
            self._study = Store(waiting)
            if any(self._study.state(name, prepare.key) != "current" for name in prepare.outputs):
                replace(prepare, folder=str(waiting)).run()
        fleet_sizes(self.config, self._facts)
        for name, forecast in self._forecasts.items():
            if self.faults(name):
                # Imported here, because a run with nothing to read should not wait for pandas.
                from fleetsweep.jobs.make_forecast import read_forecast

                read_forecast(forecast, self._study.folder)

    def job(self, name: str) -> Job:
        if name not in self._jobs:
            self._jobs[name] = self._describe(name)
        return self._jobs[name]

    def faults(self, name: str) -> dict[str, State]:
        """The step's outputs that are not as this study would make them."""
        job = self.job(name)
        states = {output: self.store.state(output, job.key) for output in job.outputs}
        return {output: state for output, state in states.items() if state != "current"}

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return json.loads((self._study.folder / layout.FACTS).read_bytes())

    @cached_property
    def _study_checksums(self) -> dict[str, str]:
        return {name: self._study.receipt(name).get("sha256", "") for name in layout.STUDY_FILES}

    @cached_property
    def _fleet_sizes(self) -> dict[int, int]:
        return fleet_sizes(self.config, self._facts)

    def _job(self, action: str, settings: dict[str, Any], inputs: dict[str, str], outputs: list[str]) -> Job:
        key = _digest([action, code_fingerprint(action), settings, inputs])
        return Job(action, key, str(self.store.folder), settings, inputs, outputs)

    def _made_by(self, *names: str) -> dict[str, str]:
        return {output: self.job(name).key for name in names for output in self.job(name).outputs}

    def _describe(self, name: str) -> Job:
        config = self.config
        if name == PREPARE:
            demand = set(Demand.model_fields) - {"note"}  # a new caption is no reason to read the trips again
            needed = {"demand": demand, "network": True, "study": True, "fleet": {"busiest_hours"}}
            settings = {"config": config.as_settings(needed | {"analysis": {"history_hours"}})}
            return self._job(name, settings | {"checksums": study_checksums(config)}, {}, layout.STUDY_FILES)
        if name in self._runs:
            return self._describe_run(self._runs[name])
        if name in self._forecasts:
            forecast = self._forecasts[name]
            settings = {"forecast": forecast.as_settings(), "checksums": forecast_checksums(forecast)}
            return self._job("make_forecast", settings, self._study_checksums, layout.forecast_files(forecast.name))
        return self._describe_final(name)

    def _describe_run(self, run: Run) -> Job:
        cell, fleet, solver = run.cell, self.config.fleet, self.config.solver
        inputs = {name: self._study_checksums[name] for name in (layout.TRAVEL_TIMES, layout.STUDY_HOURS)}
        settings = {
            "kind": cell.kind,
            "keys": cell.keys,
            "hours": [run.first, run.stop],
            "fleet_size": self._fleet_sizes[cell.capacity],
            "overflow_minutes": fleet.overflow_minutes,
        }
        if cell.kind != "static":
            settings["solver"] = {"backend": solver.backend, "time_limit": solver.time_limit}
        if cell.kind == "fixed":
            inputs[layout.HISTORY_SAMPLE] = self._study_checksums[layout.HISTORY_SAMPLE]
        elif cell.kind != "static" and fleet.sizing == "forecast":
            settings["max_buses"] = fleet.max_buses
        if cell.noise:
            settings |= {"noise": asdict(cell.noise), "seed": self.config.study.seed}
        if cell.forecast:
            inputs[layout.forecast_files(cell.forecast)[0]] = self.job(f"forecasts/{cell.forecast}").key
        return self._job("solve", settings, inputs, [f"{run.name}.parquet"])

    def _describe_final(self, name: str) -> Job:
        config, study = self.config, self._study_checksums
        if name == "collect_runs":
            cells = [[f"{run.name}.parquet" for run in runs_of(cell, config)] for cell in cells_of(config)]
            return self._job(name, {"cells": cells}, study | self._made_by(*self._runs), catalogue.COLLECTED)
        settings = {"analysis": config.analysis.as_settings(), "note": config.demand.note}
        if name == "tabulate":
            inputs = study | self._made_by("collect_runs", *self._forecasts)
            return self._job(name, settings | {"seed": config.study.seed}, inputs, catalogue.TABLE_FILES)
        inputs = study | self._made_by("tabulate")
        if name == "draw_figures":
            return self._job(name, settings, inputs, catalogue.FIGURE_FILES)
        if name == "record_provenance":
            files = [self.job(step).settings["checksums"] for step in (PREPARE, *self._forecasts)]
            checksums = {path: checksum for found in files for path, checksum in found.items()}
            record = {
                "config": config.model_dump(mode="json"),
                "inputs": checksums,
                "packages": package_versions(),
            }
            return self._job(name, record, inputs, [catalogue.PROVENANCE])
        inputs |= self._made_by("draw_figures", "record_provenance", *self._forecasts)
        return self._job(name, settings, inputs, [catalogue.REPORT])


def results_folder(config: StudyFile) -> Path:
    """Relative to the working folder if it lies within, so that a project can be moved whole."""
    folder = Path(os.path.abspath(config.results))
    if folder.is_relative_to(Path.cwd()) and folder != Path.cwd():
        folder = folder.relative_to(Path.cwd())
    if set(str(folder)) & set("{}\n"):
        raise StudyError(f"results is {str(folder)!r}, and Snakemake reads braces as wildcards. Use another folder.")
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not existing.is_dir():
        raise StudyError(f"results is {str(folder)!r}, but {existing} is a file. Name a folder.")
    return folder
