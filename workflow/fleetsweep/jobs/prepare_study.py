"""Read the demand and the network, and write the study."""

import shutil
from pathlib import Path

from fleetsweep.config.schema import StudyFile
from fleetsweep.errors import StudyError
from fleetsweep.jobs.inputs import study_checksums
from fleetsweep.jobs.job import Job
from fleetsweep.storage.store import Output, Store
from fleetsweep.study.prepare import prepare_study
from fleetsweep.study.record import write_study


def run(job: Job, output: Output) -> None:
    waiting = Store(Path(job.settings["waiting"])) if "waiting" in job.settings else None
    if waiting and all(waiting.state(name, job.key) == "current" for name in job.outputs):
        for name in job.outputs:
            shutil.copyfile(waiting.folder / name, output(name))
        shutil.rmtree(waiting.folder)
        return
    config = StudyFile.model_validate(job.settings["config"])
    write_study(prepare_study(config), output)
    if study_checksums(config) != job.settings["checksums"]:
        raise StudyError("An input file changed while the study was being read. Run again.")
