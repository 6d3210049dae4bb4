"""`fleetsweep check`."""

from functools import partial
from pathlib import Path

from fleetsweep.config.loading import load_study_file
from fleetsweep.config.schema import Forecast, StudyFile
from fleetsweep.errors import Problems
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.trips import Trips
from fleetsweep.forecasts.real import real_forecast
from fleetsweep.outputs.wording import count
from fleetsweep.study.facts import DataTotals
from fleetsweep.study.fleets import fleet_sizes, immobility_warning
from fleetsweep.study.prepare import prepare_study
from fleetsweep.study.record import Study
from fleetsweep.sweep.cells import check_size, slowness_warning
from fleetsweep.sweep.steps import results_folder


def check(path: Path) -> None:
    config, remarks = load_study_file([path]), Remarks()
    problems = Problems()
    folder = problems.attempt(lambda: results_folder(config))
    problems.attempt(lambda: check_size(config))
    _line("Demand", ", ".join(config.demand.path) or "the built-in synthetic city")
    try:
        if study := problems.attempt(lambda: prepare_study(config, remarks, _show_totals)):
            _show_study(study)
            problems.attempt(lambda: _show_fleets(study, config, remarks))
        for forecast in config.forecasts:
            problems.attempt(partial(_check_forecast, forecast, study, remarks))
        problems.raise_any()
        assert study
        jobs, solves = check_size(config.with_hours(study.facts.hours_studied))
        _line("Jobs", f"{jobs:,} that plan or replay, writing to {folder}")
        _line("Solves", f"{solves:,} for the study hours, besides those that choose fixed plans, timetables and hedges")
    finally:  # what was chosen often explains a refusal
        for note in remarks.notes:
            _line("Note", note)
        for warning in filter(None, [*remarks.warnings, slowness_warning(config)]):
            _line("Warning", warning)
    print("The study is ready to run.")


def _line(label: str, text: str) -> None:
    print(f"{label + ':' if label else '':10}{text}")


def _show_totals(totals: DataTotals) -> None:
    dropped = sum(entry.rows for entry in totals.dropped)
    _line("Rows", f"{totals.rows:,} read, {dropped:,} dropped")
    for entry in totals.dropped:
        _line("", f"{entry.rows:,} dropped ({entry.reason}), such as:")
        for example in entry.examples:
            _line("", f"  {example}")
    _line(
        "Trips",
        f"{count(totals.trips)} kept; {totals.same_station_trips:,.0f} same-station trips dropped",
    )
    _line("", f"{totals.first_hour} to {totals.last_hour}, among {totals.stations:,} stations")
    _line("", f"busiest hour {totals.busiest_hour} ({totals.busiest_hour_trips:,.0f} trips)")


def _check_forecast(forecast: Forecast, study: Study | None, remarks: Remarks) -> None:
    if study:
        real_forecast(forecast, study, remarks)
        _line("Forecast", forecast.label)
    elif forecast.path:  # its own faults can be told even so
        Trips(forecast, f"forecasts[{forecast.name}]", {}, remarks)


def _show_study(study: Study) -> None:
    facts = study.facts
    _line("Stations", "; ".join(study.stations))
    _line(
        "",
        f"{count(facts.trips_among_stations)} trips among them ({facts.share_of_trips:.1%} of all), "
        f"scaled by {facts.scale:g}",
    )
    _line("Route", f"{' – '.join(facts.base_route)}: {facts.round_trip_minutes:.1f} minutes a round trip")
    days = f"{facts.start} to {facts.end}"
    _line("Hours", f"{facts.hours_studied:,} of the {facts.hours_available:,} with trips from {days}")
    _line("History", f"{facts.history_hours:,} hours; heaviest link load {facts.heaviest_link_load:,.1f}")


def _show_fleets(study: Study, config: StudyFile, remarks: Remarks) -> None:
    sizes = fleet_sizes(config, study.facts.heaviest_link_load)
    if warning := immobility_warning(config, sizes):
        remarks.warn(warning)
    _line("Fleets", f"{'/'.join(map(str, sizes.values()))} buses at capacity {'/'.join(map(str, sizes))}")
