"""A fingerprint of the code that a step runs, so that an edit reruns the steps that it can affect."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_LAZY_API = _PACKAGE / "__init__.py"  # names both planners, and loads neither
_IMPORT = re.compile(r"^\s*from fleetsweep([\w.]*) import (\([^)]*\)|.*)|^\s*(?:from|import) (\w+)", re.MULTILINE)
# Libraries whose release can change a result.
_LIBRARIES = {"matplotlib", "numba", "numpy", "ortools"}


@cache
def code_fingerprint(action: str) -> str:
    files, libraries = reached_from(action)
    digest = hashlib.sha256()
    for path in sorted(files):
        digest.update(path.read_bytes() + b"\0")
    digest.update(str([version(library) for library in sorted(libraries)]).encode())
    return digest.hexdigest()


def reached_from(action: str) -> tuple[set[Path], set[str]]:
    """The package's files that a job's module imports, directly or not, and the libraries that they use."""
    files: set[Path] = set()
    libraries: set[str] = set()
    waiting = [_PACKAGE / "jobs" / f"{action}.py"]
    while waiting:
        path = waiting.pop()
        if path in files or path == _LAZY_API or not path.is_file():
            continue
        files.add(path)
        if path.suffix != ".py":
            continue
        # A module's templates are named after it.
        waiting += [path.with_name("__init__.py"), *path.parent.glob(f"{path.stem}.*")]
        for module, names, library in _IMPORT.findall(path.read_text(encoding="utf-8")):
            if library:
                libraries |= {library} & _LIBRARIES
            else:
                place = _PACKAGE.joinpath(*module.split("."))
                waiting += [
                    place.with_suffix(".py"),
                    *(place / f"{name}.py" for name in re.findall(r"\w+", names)),
                ]
    return files, libraries
