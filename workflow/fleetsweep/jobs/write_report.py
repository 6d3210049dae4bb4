"""Write the report."""

import json
from pathlib import Path

from fleetsweep.jobs.job import Job
from fleetsweep.jobs.reading import read_results
from fleetsweep.jobs.settings import WriteReport
from fleetsweep.outputs.plans.record import WeekPlan
from fleetsweep.outputs.report import render_report
from fleetsweep.storage import catalogue
from fleetsweep.storage.store import Output


def run(job: Job[WriteReport], output: Output) -> None:
    figures = {name: job.path(f"figures/{name}.png").read_bytes() for name in (*catalogue.FIGURES, "plan")}
    provenance = json.loads(job.path(catalogue.PROVENANCE).read_bytes())
    report = render_report(read_results(job), WeekPlan.read(Path(job.folder)), figures, provenance)
    output(catalogue.REPORT).write_text(report, encoding="utf-8")
