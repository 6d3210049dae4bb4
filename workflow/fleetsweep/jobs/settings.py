"""The settings of each step that solves nothing."""

from fleetsweep.config.schema import Analysis, Forecast, StudyFile
from fleetsweep.jobs.job import Settings


class PrepareStudy(Settings):
    action = "prepare_study"
    config: StudyFile  # with only the keys that the step reads
    checksums: dict[str, str]


class MakeForecast(Settings):
    action = "make_forecast"
    forecast: Forecast
    checksums: dict[str, str]


class CollectRuns(Settings):
    action = "collect_runs"
    cells: list[list[str]]  # each cell's files in order of hour, the baselines first


class Presentation(Settings):
    analysis: Analysis
    note: str | None


class Tabulate(Presentation):
    action = "tabulate"
    seed: int


class DrawFigures(Presentation):
    action = "draw_figures"


class WriteReport(Presentation):
    action = "write_report"


class RecordProvenance(Settings):
    action = "record_provenance"
    config: StudyFile
    inputs: dict[str, str]
    packages: dict[str, str]
