"""One run's hold on its results folder."""

import fcntl
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from fleetsweep.errors import StudyError
from fleetsweep.storage import catalogue
from fleetsweep.storage.store import SCRATCH
from fleetsweep.sweep.models import model_name
from fleetsweep.sweep.steps import PREPARE, Sweep, digest
from fleetsweep.sweep.warm_process import warm_process

UNFINISHED = "UNFINISHED.txt"


class Session:
    """The lock belongs to the process, so a killed run leaves nothing to unlock."""

    def __init__(self, sweep: Sweep, warn: Callable[[str], None]) -> None:
        self._sweep, self._folder, self._warn = sweep, sweep.store.folder, warn
        self._held = ExitStack()
        self.begun = False

    @property
    def basis_file(self) -> Path:
        """Named by its content, so that jobs still queued from a killed run find their own."""
        return self._folder / SCRATCH / f"basis-{digest(self._sweep.basis.to_json())[:20]}.json"

    def begin(self) -> None:
        try:
            (self._folder / SCRATCH).mkdir(parents=True, exist_ok=True)
            self._lock(self._held.enter_context((self._folder / ".lock").open("w")))
            self.begun = True
            (self._folder / UNFINISHED).write_text(
                "The last run has not finished, so files here may belong to earlier settings. Run the study again.\n"
            )
            self.basis_file.write_text(self._sweep.basis.to_json(), encoding="utf-8")
        except OSError as error:
            raise StudyError(
                f"Cannot write to {self._folder}: {error.strerror}. Mend that, or set `results`."
            ) from None
        try:
            self._held.enter_context(warm_process(model_name(self._sweep.config)))
        except OSError as error:
            self._warn(f"Each job will take a second longer to start ({error}). Set TMPDIR to a short, local folder.")
        for warning in self._sweep.basis.warnings:
            self._warn(warning)

    def end(self) -> None:
        shutil.rmtree(self._folder / SCRATCH, ignore_errors=True)
        if {state for name in self._sweep.names for state in self._sweep.faults(name).values()} <= {"missing"}:
            (self._folder / UNFINISHED).unlink(missing_ok=True)
        self.let_go()

    def let_go(self) -> None:
        self._held.close()

    def _lock(self, file: IO[str]) -> None:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StudyError(
                f"Another run is writing to {self._folder}. Wait for it, or give this study its own `results`."
            ) from None
        except OSError as error:  # receipts still catch any mix-up
            self._warn(
                f"{self._folder} cannot be locked ({error.strerror}), so this run is unlocked. "
                "Start no other run on that folder until it ends."
            )


def closing_words(sweep: Sweep) -> str:
    """The answer and where the files are, of those that belong to this study as it now stands."""
    folder = sweep.store.folder
    if sweep.faults(PREPARE) or sweep.faults("tabulate"):
        return f"Done. The tables in {folder} are not up to date: they were not among the targets, or an input changed."
    places = {
        "write_report": catalogue.REPORT,
        "tabulate": "tables",
        "draw_figures": "figures",
        "export_plans": "plans",
    }
    where = [f"  {folder / name}" for step, name in places.items() if not sweep.faults(step)]
    return "\n".join(["", (folder / catalogue.ANSWER).read_text(encoding="utf-8"), "Results:", *where])
