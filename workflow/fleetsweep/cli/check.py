"""`fleetsweep check`."""

from pathlib import Path

from fleetsweep.config.loading import load_study_file
from fleetsweep.config.schema import StudyFile
from fleetsweep.files.remarks import Remarks
from fleetsweep.forecasts.real import real_forecast
from fleetsweep.study.facts import DataTotals
from fleetsweep.study.fleets import fleet_sizes, immobility_warning
from fleetsweep.study.prepare import prepare_study
from fleetsweep.study.record import Study
from fleetsweep.sweep.cells import check_size, slowness_warning
from fleetsweep.sweep.steps import results_folder


def check(path: Path) -> None:
    config, remarks = load_study_file([path]), Remarks()
    (jobs, solves), folder = check_size(config), results_folder(config)
    _line("Demand", ", ".join(config.demand.path) or "the built-in synthetic city")
    try:
        study = prepare_study(config, remarks, _show_totals)
        _show_study(study, config)
        if warning := immobility_warning(config, fleet_sizes(config, study.facts.heaviest_link_load)):
            remarks.warn(warning)
        for forecast in config.forecasts:
            real_forecast(forecast, study, remarks)
            _line("Forecast", forecast.label)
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
        f"{totals.trips:,.0f} kept; {totals.same_station_trips:,.0f} same-station trips dropped",
    )
    _line("", f"{totals.first_hour} to {totals.last_hour}, among {totals.stations:,} stations")
    _line("", f"busiest hour {totals.busiest_hour} ({totals.busiest_hour_trips:,.0f} trips)")


def _show_study(study: Study, config: StudyFile) -> None:
    facts = study.facts
    _line("Stations", "; ".join(study.stations))
    _line(
        "",
        f"{facts.trips_among_stations:,.0f} trips among them ({facts.share_of_trips:.1%} of all), "
        f"scaled by {facts.scale:g}",
    )
    _line("Route", f"{' – '.join(facts.base_route)}: {facts.round_trip_minutes:.1f} minutes a round trip")
    days = f"{facts.start} to {facts.end}"
    _line("Hours", f"{facts.hours_studied:,} of the {facts.hours_available:,} with trips from {days}")
    _line("History", f"{facts.history_hours:,} hours; heaviest link load {facts.heaviest_link_load:,.1f}")
    sizes = fleet_sizes(config, facts.heaviest_link_load)
    _line("Fleets", f"{'/'.join(map(str, sizes.values()))} buses at capacity {'/'.join(map(str, sizes))}")
