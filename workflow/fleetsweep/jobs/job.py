"""One step of a study, described fully enough to run in a process of its own."""

import json
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from fleetsweep.errors import StudyError
from fleetsweep.storage.store import Store


@dataclass(frozen=True)
class Job:
    action: str  # a module of fleetsweep.jobs
    key: str  # changes with anything that could change the outputs
    folder: str
    settings: dict[str, Any]
    inputs: dict[str, str]  # each file, with the token that its receipt must hold
    outputs: list[str]

    def to_json(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    def path(self, name: str) -> Path:
        return Path(self.folder, name)

    def run(self) -> None:
        store = Store(Path(self.folder))
        for name, token in self.inputs.items():
            if (state := store.state(name, token)) != "current":
                raise StudyError(f"{self.path(name)} is {state}, so it was not read. Run the study again to redo it.")
        try:
            with store.writing(self.key) as output:
                import_module(f"fleetsweep.jobs.{self.action}").run(self, output)
        except OSError as error:
            raise StudyError(
                f"Could not write {self.path(self.outputs[0])}: {error.strerror or error}. "
                "Free some space or mend the folder's permissions, then run again; finished jobs are kept."
            ) from None
