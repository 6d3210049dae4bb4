"""Find the study's stations among the names that another file uses."""

from collections.abc import Iterable, Sequence

from fleetsweep.errors import StudyError, did_you_mean
from fleetsweep.files.station_directory import Station


def refuse_unmatched(missing: Sequence[Station], names: Iterable[str], label: str) -> None:
    if missing:
        known = list(names)
        lines = "".join(f"\n  {station.name!r}.{did_you_mean(station.name, known)}" for station in missing)
        raise StudyError(
            f"{label} lacks these stations of the study:{lines}\nIf it spells them another way, join the "
            "spellings in demand.aliases. Otherwise add them to it, or choose others in network.stations."
        )
