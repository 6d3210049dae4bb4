"""Which columns of a table of trips hold the time, the two stations and the count."""

import re
from collections.abc import Mapping

from fleetsweep.errors import StudyError
from fleetsweep.files.layout import Layout
from fleetsweep.files.numbers import is_number
from fleetsweep.files.remarks import Remarks
from fleetsweep.spelling.names import column_key
from fleetsweep.spelling.time_text import parse_clock, parse_stamp

_START = "origin|origine?|origen|origem|orig|from|start(?:ed|ing)?|entry|source|src|board(?:ing)?|departure|depart"
_START += "|pickup|pu|retiro|tapin|tapon|von|o"
_END = "destination|destino|dest|dst|to|end(?:ed|ing)?|exit|target|alight(?:ing)?|arrival|arrivee|dropoff|do|arribo"
_END += "|tapout|tapoff|return|nach|ziel|d"
_PLACE = "station|stop|stn|estacion|ciclo|location|zone|kiosk|platform|dock|complex|point|gare|haltestelle|de"
_NAME = "name|nombre|nom"
_FILLER = f"(?:{_PLACE}|{_NAME}|id|code|no|num|number)*"
ORIGIN, DESTINATION = (f"{_FILLER}(?:{side}){_FILLER}" for side in (_START, _END))
_HOUR = "hour|hora|heure|stunde|hr"
_WHEN = f".*(?:time|date|day|fecha|datum|zeit|period|{_HOUR}).*|(?:{_START}|tapped|created)(?:at)?|ts|ds|when"
_MOMENT = "(?:at|time|date|day|hour|fecha|hora|stamp|local|utc|of|de|recorrido)"
_AT_START, _AT_END = (
    f"(?:trip|ride|rental|journey|.pep)?{_MOMENT}*(?:{side}){_MOMENT}*" for side in (_START, f"{_END}|stop")
)
_RIDERS = "trips?|riders(?:hip)?|passengers?|pax|journeys|rides|boardings|exits|entries|viajes|fahrten|demand"
_COUNT = f"(?:n|num|numberof|noof|total|sum|estimated|average|hourly)*(?:{_RIDERS})(?:count|total)?(?<!^trip)"
_COUNT += "|counts?|cnt|n|volume|flow|anzahl|cantidad|throughput"
_NO_COUNT = (
    ".*(?:id|no|number|code|card|fare|price|amount|year|month|day|week|age|time|line|route|bike|index|unnamed0)"
    "|.*(?:duration|distance|seconds|minutes|lat|lon|lng).*"
)
_FORECAST = "(?:forecast|predict).*|.*(?:forecast|prediction)|pred|yhat"
_SAMPLE = "sample(?:id|no|number)?"
HEADER_WORDS = f"{ORIGIN}|{DESTINATION}"


def trip_columns(layout: Layout, given: Mapping[str, str], is_forecast: bool, remarks: Remarks) -> dict[str, int]:
    """Roles: `time`, or `date` and `hour`; `origin` and `destination`, perhaps each with a name; perhaps `count`."""
    roles = layout.named(given)
    if "forecast" in roles:
        roles["count"] = roles.pop("forecast")
    if "time" in roles and len(roles.keys() & {"date", "hour"}) == 1:
        roles["hour" if "date" in roles else "date"] = roles.pop("time")
    elif roles.keys() >= {"time", "date", "hour"}:
        raise StudyError(f"{layout.key}.columns has time, date and hour. Keep `time`, or the other two.")
    if (
        is_forecast
        and "sample" not in roles
        and (samples := [c for c in layout.matching(_SAMPLE) if c not in roles.values()])
    ):
        roles["sample"] = layout.one_of(samples, "sample")
    all_named = roles.keys() >= {"origin", "destination"} and bool(roles.keys() & {"time", "date", "hour"})
    if not layout.has_header and not all_named:
        roles = _by_position(layout) | roles
    else:
        _add_times(layout, roles)
        _add_stations(layout, roles)
    if "count" not in roles:
        _add_count(layout, roles, all_named, is_forecast, remarks)
    if len(set(roles.values())) < len(roles):
        raise StudyError(f"{layout.key}.columns uses one column of {layout.label} twice. {layout.what_there_is()}")
    layout.note_choice(roles, remarks)
    return roles


def _has_time_of_day(layout: Layout, column: int) -> bool:
    stamps = map(parse_stamp, layout.values(column))
    return any(stamp and stamp.clock and stamp.clock.minutes for stamp in stamps)


def _by_position(layout: Layout) -> dict[str, int]:
    """With no header, only the usual order is assumed: when, origin, destination, count."""
    width = len(layout.names)
    if width >= 3 and layout.mostly(0, parse_stamp):
        order = ["time"] if _has_time_of_day(layout, 0) else ["date", "hour"]
        order += ["origin", "destination"]
        if width == len(order) + 1 and layout.mostly(width - 1, is_number):
            order.append("count")
        if width == len(order) and ("hour" not in order or layout.mostly(1, parse_clock)):
            return {role: column for column, role in enumerate(order)}
    raise StudyError(
        f"{layout.label}: cannot tell what the columns are. {layout.what_there_is()} Give their positions, "
        f"as in {layout.key}.columns: {{time: 1, origin: 2, destination: 3}}."
    )


def _add_times(layout: Layout, roles: dict[str, int]) -> None:
    if "time" in roles or roles.keys() >= {"date", "hour"}:
        return
    if "hour" in roles and layout.mostly(roles["hour"], parse_stamp):
        roles["time"] = roles.pop("hour")
        return
    at_start, at_end = layout.matching(_AT_START), layout.matching(_AT_END)
    free = [c for c in layout.matching(_WHEN) if c not in roles.values() and (c in at_start or c not in at_end)]
    dated = [column for column in free if layout.mostly(column, parse_stamp)]
    hourly = layout.matching(f"(?:{_START})?(?:{_HOUR}|time)(?:ofday|{_START})?")
    clocks = [
        column
        for column in free
        if column not in dated
        and layout.mostly(column, parse_clock)
        and not re.search("duration|travel|ridetime|triptime", column_key(layout.names[column]))
        and (column in hourly or layout.mostly(column, lambda value: ":" in value))
    ]

    def pick(columns: list[int], role: str) -> int:
        return layout.one_of([column for column in columns if column in at_start] or columns, role)

    timed = [column for column in dated if _has_time_of_day(layout, column)]
    if "date" in roles and not clocks:
        roles["time"] = roles.pop("date")
    elif "date" in roles or "hour" in roles or (dated and clocks and not timed):
        roles["date"] = roles["date"] if "date" in roles else pick(dated, "date")
        roles["hour"] = roles["hour"] if "hour" in roles else pick(clocks, "hour")
    else:
        roles["time"] = pick(timed or dated, "time")


def _add_stations(layout: Layout, roles: dict[str, int]) -> None:
    """Where a file has both, the id says which station it is, and the name is for showing."""
    kinds = set()
    for role, pattern in (("origin", ORIGIN), ("destination", DESTINATION)):
        if role in roles:
            continue
        free = [column for column in layout.matching(pattern) if column not in roles.values()]
        free = [column for column in free if not layout.mostly(column, _is_written_time)]
        ids = [column for column in free if column in layout.matching("id.*|.*(?:id|code|(?<!desti)no|num|number)")]
        if not ids and len(free) == 2:  # as in start_station and start_station_name
            ids = [column for column in free if column not in layout.matching(f".*(?:{_NAME}).*")]
        names = [column for column in free if column not in ids]
        roles[role] = layout.one_of(ids or names, role)
        if ids and len(names) == 1:
            roles[f"{role}_name"] = names[0]
        kinds.add(bool(ids))
    if len(kinds) > 1 or (kinds and ("origin_name" in roles) != ("destination_name" in roles)):
        _match_station_kinds(layout, roles)


def _match_station_kinds(layout: Layout, roles: dict[str, int]) -> None:
    """An id on one side and a name on the other would split every station in two."""

    def numeric(role: str) -> bool:
        return layout.mostly(roles[role], is_number)

    for side in ("origin", "destination"):
        name = roles.pop(f"{side}_name", None)
        if name is not None and numeric("origin") != numeric("destination"):
            roles[side] = name


def _is_written_time(value: str) -> bool:
    return not is_number(value) and bool(parse_stamp(value) or (":" in value and parse_clock(value)))


def _add_count(layout: Layout, roles: dict[str, int], all_named: bool, is_forecast: bool, remarks: Remarks) -> None:
    free = [column for column in range(len(layout.names)) if column not in roles.values()]
    counts = [column for column in layout.matching(_COUNT) if column in free and layout.mostly(column, is_number)]
    binned = _in_bins(layout, roles)
    # Beside single trips, a total is more likely a fare.
    counts = counts or [column for column in layout.matching("total") if column in free and binned]
    unknown = [
        column
        for column in free
        if binned
        and layout.mostly(column, is_number)
        and column not in layout.matching(_NO_COUNT)
        and (layout.names[column] or not layout.has_header)
    ]
    if is_forecast:
        roles["count"] = layout.one_of([c for c in layout.matching(_FORECAST) if c in free] or counts, "forecast")
    elif counts and not all_named:
        roles["count"] = layout.one_of(counts, "count")
    elif suspects := counts or unknown:
        doubt = f"{layout.label}: {layout.describe(suspects[-1])} may be a count of trips"
        if not all_named:
            raise StudyError(
                f"{doubt}, since all times are round. If so, name it as {layout.key}.columns.count. "
                "If each row is one trip, name the time, origin and destination columns there."
            )
        remarks.warn(f"{doubt}, but each row was taken as one trip. If it is, set {layout.key}.columns.count.")


def _in_bins(layout: Layout, roles: dict[str, int]) -> bool:
    """Whether times are whole hours; or, with rows enough to rule out chance, multiples of five minutes."""
    values = layout.values(roles.get("hour", roles.get("time", 0)))
    step = 5 if len(values) >= 30 and len(set(values)) < len(values) / 2 else 60
    return not any(clock and clock.minutes % step for clock in map(parse_clock, values))
