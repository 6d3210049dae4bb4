"""What a reader of the plan's files must know."""

from fleetsweep.outputs.cautions import warnings
from fleetsweep.outputs.plans.gtfs import STAND_INS
from fleetsweep.outputs.results import Results
from fleetsweep.outputs.wording import with_interval

NOT_PLACED = (
    "routes.geojson and gtfs.zip were not written, because both need every stop's coordinates. Set "
    "network.coordinates, or use a feed with stop_lat and stop_lon, and run again."
)


def about_text(results: Results, placed: bool, agency: dict[str, str]) -> str:
    step = results.steps.loc["timetable"]
    lines = [
        f"This is the timetable for {results.best_fleet_name}. It was chosen on history alone, and needs no live data.",
        "In the study hours it saves the average passenger "
        f"{with_interval(step, 'weighted_gain_minutes', ' minutes')}, against {results.baseline}.",
        *([] if step.weighted_gain_minutes_low > 0 else ["That is no clear gain, so the study does not advise it."]),
        "Buses are taken to change route at once and at no cost. Check turning places and crews before you run it.",
        *(f"Warning: {warning}" for warning in warnings(results)),
        "",
        "timetable.csv has each route's buses and headway in each hour, beside today's.",
    ]
    if placed:
        lines += [
            "routes.geojson has the routes, drawn straight from stop to stop.",
            "gtfs.zip has each hour's departures as trips, with the model's running times. It has no vehicle blocks.",
        ]
        lines += [
            f"Its {column} is a stand-in, {text}, since no input gives one. Replace it before you use the feed."
            for column, text in STAND_INS.items()
            if column not in agency
        ]
    else:
        lines.append(NOT_PLACED)
    return "\n".join([*lines, *filter(None, [results.source_note and f"\n{results.source_note}"])]) + "\n"
