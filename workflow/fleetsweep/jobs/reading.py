"""What the last steps read from the results folder."""

import json
from typing import Any

from fleetsweep.config.schema import Analysis
from fleetsweep.jobs.job import Job
from fleetsweep.outputs.results import Results
from fleetsweep.storage import catalogue, layout
from fleetsweep.storage.parquet import read_frame


def read_facts(job: Job) -> dict[str, Any]:
    """The study's facts, with the remarks on any real forecasts that the job depends on."""
    facts = json.loads(job.path(layout.FACTS).read_bytes())
    for name in job.inputs:
        if name.startswith("forecasts/") and name.endswith(".json"):
            for kind, remarks in json.loads(job.path(name).read_bytes()).items():
                facts[kind] += remarks
    return facts


def read_results(job: Job) -> Results:
    tables = {name: read_frame(job.path(f"tables/{name}.parquet")) for name in catalogue.TABLES}
    return Results(tables, read_facts(job), Analysis.model_validate(job.settings["analysis"]), job.settings["note"])
