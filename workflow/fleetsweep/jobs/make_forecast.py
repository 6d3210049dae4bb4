"""Write one real forecast's values for the study hours."""

import json
from dataclasses import asdict
from pathlib import Path

from fleetsweep.arrays import Floats, Hours
from fleetsweep.config.schema import Forecast
from fleetsweep.errors import StudyError
from fleetsweep.files.remarks import Remarks
from fleetsweep.forecasts.real import real_forecast
from fleetsweep.jobs.inputs import forecast_checksums
from fleetsweep.jobs.job import Job
from fleetsweep.storage.store import Output
from fleetsweep.study.record import read_study, write_matrices


def read_forecast(forecast: Forecast, folder: Path) -> tuple[Hours, Floats, Remarks]:
    study, remarks = read_study(folder), Remarks()
    return study.study_hours, real_forecast(forecast, study, remarks), remarks


def run(job: Job, output: Output) -> None:
    forecast = Forecast.model_validate(job.settings["forecast"])
    hours, values, remarks = read_forecast(forecast, Path(job.folder))
    if forecast_checksums(forecast) != job.settings["checksums"]:
        raise StudyError(f"The file of the forecast {forecast.name!r} changed during the run. Run again.")
    values_file, remarks_file = job.outputs
    write_matrices(hours, values, output(values_file))
    output(remarks_file).write_text(json.dumps(asdict(remarks)))
