"""The files that a setting names."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path, PurePath

from fleetsweep.errors import StudyError, did_you_mean


def is_junk(name: str) -> bool:
    """What macOS, Windows and Excel leave beside real files."""
    path = PurePath(name)
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$")) or path.name in ("Thumbs.db", "desktop.ini")


def find_files(patterns: Iterable[str], key: str) -> list[Path]:
    found: list[Path] = []
    for pattern in patterns:
        path = Path(pattern)
        if path.is_dir():
            raise StudyError(f"{key}: {path} is a folder. Name the files in it, as in {path / '*.csv'}.")
        # The part that exists is taken literally, so a folder may have brackets in its name.
        folder = next(parent for parent in path.parents if parent.is_dir())
        matches = sorted(glob.glob(str(path.relative_to(folder)), root_dir=folder, recursive=True))
        files = [path] if path.is_file() else [folder / name for name in matches if not is_junk(name)]
        if not (files := [file for file in files if file.is_file()]):
            hint = did_you_mean(path.relative_to(folder).parts[0], os.listdir(folder))
            raise StudyError(f"{key}: there is no file {path}. Paths start from the study file's folder.{hint}")
        found += files
    return found


def feed_files(feed: str) -> list[Path]:
    """A GTFS feed's zip, or the tables of its folder that travel times come from."""
    if not Path(feed).is_dir():
        return find_files([feed], "network.gtfs")
    tables = (Path(feed, f"{name}.txt") for name in ("stops", "stop_times", "frequencies", "transfers"))
    return [table for table in tables if table.is_file()]
