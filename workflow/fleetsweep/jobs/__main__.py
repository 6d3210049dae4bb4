"""Runs the job that is described, as JSON, on standard input."""

import gc
import os
import sys

from fleetsweep.errors import StudyError
from fleetsweep.jobs.job import Job


class _WithoutExtras:
    """Arrow and Numba load these if they can, which takes longer than a typical job's solves."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name in ("pandas", "scipy.linalg"):
            raise ModuleNotFoundError(name=name)


def main() -> None:
    gc.set_threshold(200_000)  # by default the collector keeps walking the libraries while they load
    job = Job.from_json(sys.stdin.read())
    if job.settings.action == "solve":
        sys.meta_path.insert(0, _WithoutExtras())
    try:
        job.run()
    except StudyError as error:
        sys.exit(str(error))
    # Everything is written and closed, and an orderly exit would spend 0.1 s on Numba's objects.
    sys.stderr.flush()
    os._exit(0)


main()
