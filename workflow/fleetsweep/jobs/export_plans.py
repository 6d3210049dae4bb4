"""Write the timetable as a table, as routes for a GIS, as a feed and as a picture."""

from datetime import date
from pathlib import Path

from fleetsweep.jobs.job import Job
from fleetsweep.jobs.reading import read_results
from fleetsweep.jobs.settings import ExportPlans
from fleetsweep.outputs.export import to_csv
from fleetsweep.outputs.figures.plan import busiest_hour
from fleetsweep.outputs.figures.style import house_style, save
from fleetsweep.outputs.plans.about import about_text
from fleetsweep.outputs.plans.gtfs import FeedHeading, write_gtfs
from fleetsweep.outputs.plans.record import WeekPlan
from fleetsweep.outputs.plans.table import routes_geojson, timetable_table
from fleetsweep.storage import catalogue
from fleetsweep.storage.store import Output
from fleetsweep.study.stop_list import StopList


def run(job: Job[ExportPlans], output: Output) -> None:
    results, plan, stops = read_results(job), WeekPlan.read(Path(job.folder)), StopList.read(Path(job.folder))
    facts, zone = results.facts, job.settings.timezone
    agency = ({"agency_timezone": zone} if zone else {}) | (stops.feed.agency if stops.feed else {})
    output(catalogue.PLAN_TABLE).write_text(to_csv(timetable_table(plan, stops)), encoding="utf-8")
    output(catalogue.PLAN_ABOUT).write_text(about_text(results, facts.is_placed, agency), encoding="utf-8")
    if facts.is_placed:
        output(catalogue.PLAN_ROUTES).write_text(routes_geojson(plan, stops), encoding="utf-8")
        heading = FeedHeading(agency, date.fromisoformat(facts.first_day), date.fromisoformat(facts.last_day))
        write_gtfs(plan, stops, heading, output(catalogue.PLAN_FEED))
    else:  # or those of earlier settings would pass for this plan's
        for name in (catalogue.PLAN_ROUTES, catalogue.PLAN_FEED):
            job.path(name).unlink(missing_ok=True)
    with house_style(results):
        save(busiest_hour(results, plan), results, *map(output, catalogue.PLAN_FIGURE))
