# Where the package meets Snakemake. Each rule runs one job, which the package describes.

import os
import shlex
import sys
from contextlib import contextmanager
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

# A checkout runs its own code, whichever copy is installed.
SOURCES = str(Path(workflow.basedir, "workflow"))
sys.path.insert(0, SOURCES)

from fleetsweep.config.loading import load_study_file
from fleetsweep.config.schema import DISTRIBUTIONS
from fleetsweep.errors import StudyError
from fleetsweep.storage import catalogue, layout
from fleetsweep.sweep import needs, session
from fleetsweep.sweep.cells import slowness_warning
from fleetsweep.sweep.steps import Sweep

ENVIRONMENT = str(Path(workflow.basedir, "envs", "fleetsweep.yaml"))
# The job goes through a pipe, since one with thousands of inputs is too long for an argument.
RUN_JOB = "printf %s {params.job:q} | {params.python} -P -m fleetsweep.jobs 2> {log:q}"


@contextmanager
def plain_errors():
    try:
        yield
    except StudyError as error:
        sys.exit(f"Error: {error}")  # a WorkflowError would come with lines of traceback


with plain_errors():
    study_file = load_study_file(
        [Path(path) for path in workflow.overwrite_configfiles or workflow.configfiles],
        # The demo, run from elsewhere, writes there and not into the checkout.
        ({} if workflow.overwrite_configfiles or Path("config.yaml").exists() else {"results": "results"})
        | dict(workflow.config_settings.config),
    )
    sweep = Sweep(study_file)
    if workflow.is_main_process:
        sweep.read_inputs(Path(".snakemake", "fleetsweep"))
session.current = session.Session(sweep)
RESULTS = str(sweep.store.folder)


def in_results(names):
    return [f"{RESULTS}/{name}" for name in names]


def shown_in_report(names, ending, category):
    """Marks some outputs for `snakemake --report`."""
    return [report(path, category=category) if path.endswith(ending) else path for path in in_results(names)]


def outputs_up_to(last):
    """Every file is a target, so that a deleted one is made again even if nothing else needs it."""

    def files(wildcards):
        names = sweep.names[: sweep.names.index(last) + 1]
        return in_results(output for name in names for output in sweep.job(name).outputs)

    return files


def inputs_of(step):
    """A step's inputs. Looking them up also decides, by receipts, whether the step must run.

    Snakemake's own records cannot: they are lost with .snakemake, and know nothing of damage.
    """

    def files(wildcards):
        name = step.format(**wildcards)
        if name not in sweep:
            raise WorkflowError(f"{name} is not part of this study. Add its values to the study file.")
        inputs = sweep.job(name).inputs
        if not workflow.is_main_process:
            return in_results(inputs)
        faults = sweep.faults(name)
        for path in in_results(file for file in faults if faults[file] == "damaged"):
            if path not in workflow.dag.forcefiles:
                logger.warning(f"{path} is damaged or was edited, and will be made again.")
        workflow.dag.forcefiles.update(in_results(faults))
        # The study and its forecasts count by content. If that is the same, making them again must not rerun this.
        unchanged = [] if faults else in_results(file for file in inputs if file in sweep.basis.contents)
        return [ancient(path) if path in unchanged else path for path in in_results(inputs)]

    return files


def job_of(step):
    return lambda wildcards: sweep.job(step.format(**wildcards)).to_json()


def python(wildcards, output):
    """Taking `output` keeps this out of Snakemake's records, so that a moved install reruns nothing."""
    in_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    path = os.pathsep.join(filter(None, [SOURCES, os.getenv("PYTHONPATH")]))
    return shlex.join(["env", f"PYTHONPATH={path}", "python" if in_conda else sys.executable])


def memory_for(step):
    return lambda wildcards, attempt: attempt * needs.megabytes(step, study_file)


def minutes_for(step):
    return lambda wildcards, attempt: attempt**2 * needs.minutes(step, study_file)


def begin_run():
    with plain_errors():
        session.current.begin()
    if warning := slowness_warning(study_file):
        logger.warning(warning)


def end_run():
    session.current.end()
    logger.info(session.current.closing_words())
