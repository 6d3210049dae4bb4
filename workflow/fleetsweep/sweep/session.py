"""One run's hold on its results folder."""

import fcntl
import shutil
from typing import IO

from fleetsweep.errors import StudyError
from fleetsweep.storage import catalogue
from fleetsweep.storage.store import SCRATCH
from fleetsweep.sweep.steps import Sweep

UNFINISHED = "UNFINISHED.txt"


class Session:
    """The lock belongs to the process, so a killed run leaves nothing to unlock."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._folder = sweep, sweep.store.folder
        self._lock: IO[str] | None = None

    def begin(self) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._lock = (self._folder / ".lock").open("w")
            self._take(self._lock)
            (self._folder / UNFINISHED).write_text(
                "The last run has not finished, so files here may belong to earlier settings. Run the study again.\n"
            )
        except OSError as error:
            raise StudyError(
                f"Cannot write to {self._folder}: {error.strerror}. Mend that, or set `results`."
            ) from None

    @property
    def begun(self) -> bool:
        return self._lock is not None

    def end(self) -> None:
        shutil.rmtree(self._folder / SCRATCH, ignore_errors=True)
        if {state for name in self._sweep.names for state in self._sweep.faults(name).values()} <= {"missing"}:
            (self._folder / UNFINISHED).unlink(missing_ok=True)

    def closing_words(self) -> str:
        """The answer and where the files are, of those that belong to this study as it now stands."""
        if self._sweep.faults("tabulate"):
            return f"Done. The tables in {self._folder} were not among the targets, and are not up to date."
        places = {"write_report": catalogue.REPORT, "tabulate": "tables", "draw_figures": "figures"}
        where = [f"  {self._folder / name}" for step, name in places.items() if not self._sweep.faults(step)]
        return "\n".join(["", (self._folder / catalogue.ANSWER).read_text(encoding="utf-8"), "Results:", *where])

    def _take(self, lock: IO[str]) -> None:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StudyError(
                f"Another run is writing to {self._folder}. Wait for it, or give this study its own `results`."
            ) from None
        except OSError:
            pass  # a file system without locks; receipts still catch any mix-up


# Set by the workflow, so that `fleetsweep run` can close with the answer even when no job had to run.
current: Session | None = None
