"""Today's lines, from a table and from a feed."""

import numpy as np
import pandas as pd
import pytest

from fleetsweep.cli.main import main
from fleetsweep.config.schema import StudyFile
from fleetsweep.errors import StudyError
from fleetsweep.planning.lines.model import LinesModel
from fleetsweep.planning.lines.settings import LinesSettings
from fleetsweep.study.prepare import prepare_study
from fleetsweep.sweep.duration import warnings_ahead
from running import run_in_process
from tables import write
from town import LINES, NAMES, town_config, town_trips, write_town

WEDNESDAY = np.datetime64("2024-03-13T08")


def from_table(tmp_path, table, network=None, **changes):
    write(tmp_path, "lines.csv", table)
    return prepare_study(
        town_config(tmp_path, network={"lines": "lines.csv", "stations": "all"} | (network or {}), **changes)
    )


def names(study, stops):
    return [study.lines.stops[stop] for stop in stops]


def test_a_table_with_a_sequence_a_headway_and_a_loop(tmp_path):
    table = (
        "Route;Stop;Sequence;Headway "
        "(min)\nA;North;3;\nA;East;1;12\nA;Centre;2;\nO;Centre;1;7,5\nO;South;2;\nO;East;3;\nO;Centre;4;\n"
    )
    study = from_table(tmp_path, table)
    line, loop = study.lines.lines
    assert names(study, line.back.stops) == ["North", "Centre", "East"] and not loop.back.stops
    assert [facts.cycle_minutes for facts in study.facts.today.lines] == [30 + 6, 12 + 15 + 6 + 3]
    assert study.lines.buses_at(WEDNESDAY) == (3, 5)


def test_with_no_buses_a_line_gets_the_fewest_that_carry_history(tmp_path):
    study = from_table(tmp_path, "line,station\nA,East\nA,Centre\nA,North\nB,Centre\nB,South\n")
    busiest = study.demand_at(study.sizing_hours)
    planner = LinesModel(study.lines, 4, busiest, LinesSettings(5, 0.5)).planner(WEDNESDAY)

    def overflow(buses):
        return sum(planner.replay(buses, demand).overflow_passengers for demand in busiest)

    assert study.sizing_hours.max() < study.start and overflow(planner.static) == 0
    assert all(overflow(planner.static | {line: buses - 1}) > 0 for line, buses in planner.static.items())


def test_a_stop_where_lines_meet_stays_though_it_is_no_station_of_the_study(tmp_path):
    study = from_table(tmp_path, LINES, {"stations": ["East", "South"]})
    assert study.stations == ["East", "South"] and "Centre" in study.lines.stops and study.travel[0, 1] == 18
    assert "Riders to and from those are not counted" in study.facts.warnings[0]


@pytest.mark.parametrize(
    ("table", "network", "message"),
    [
        (LINES + "B,Soth,4\n", {}, r"line 7: the line 'B' calls at 'Soth'.*Did you mean 'South'"),
        ("line,station\nA,East\nA,Centre\nB,North\nB,South\n", {}, "in 2 parts. No line joins 'North', 'South'"),
        (LINES.replace("North,5", "North,6"), {}, "line 2 and .* line 4 give the line 'A' 5 and 6"),
        (LINES.replace("North,5", "North,2.5"), {}, r"line 4: 'buses' is '2\.5'"),
        (LINES + "C,East,1\n", {}, "the line 'C' has only the stop 'East'"),
        (LINES, {"termini": ["Center"]}, r"network\.termini: 'Center'.*Did you mean 'Centre'"),
        (LINES, {"stations": 301}, r"past the limit of 300.*network\.gtfs\.routes.*demand\.aliases"),
        (LINES, {"lines": None, "transfer_minutes": 2}, r"transfer_minutes has no meaning without network\.lines"),
        (LINES, {"lines": "gtfs"}, "there is no feed"),
    ],
    ids=lambda value: value[-18:] if isinstance(value, str) else "",
)
def test_bad_lines_are_refused(tmp_path, table, network, message):
    with pytest.raises(StudyError, match=message):
        from_table(tmp_path, table, network)


def test_a_grid_that_would_take_days_is_refused_with_its_length(tmp_path):
    facts = from_table(tmp_path, LINES).facts
    grid = {"sigmas": list(range(1, 100)), "capacities": list(range(10, 60))}
    config = town_config(tmp_path, network={"lines": "lines.csv"}, grid=grid, solver={"effort": 1000})
    with pytest.raises(StudyError, match=r"would take about [\d.]+ days.*solver\.max_core_hours"):
        warnings_ahead(config, facts)


def write_feed(folder, runs):
    """Each run is a route, a service, its stops ten minutes apart, and the minutes at which it starts each way."""
    trips, calls = [], []
    for route, service, stops, starts in runs:
        for way in (stops.split(), stops.split()[::-1]):
            for start in starts:
                trips.append((len(trips), route, service))
                times = (f"{minute // 60:02}:{minute % 60:02}:00" for minute in range(start, 3000, 10))
                calls += [(trips[-1][0], time, time, *call) for call, time in zip(enumerate(way), times, strict=False)]
    week = "monday tuesday wednesday thursday friday saturday sunday".split()  # noqa: SIM905
    tables = {
        "stops": pd.DataFrame({"stop_id": [*NAMES, "Depot"]}),
        "trips": pd.DataFrame(trips, columns=["trip_id", "route_id", "service_id"]),
        "stop_times": pd.DataFrame(
            calls, columns=["trip_id", "arrival_time", "departure_time", "stop_sequence", "stop_id"]
        ),
        "calendar": pd.DataFrame(
            [["week", *"1111100", 20240201, 20240312], ["end", *"0000011", 20240201, 20240312]],
            columns=["service_id", *week, "start_date", "end_date"],
        ),
        "calendar_dates": pd.DataFrame({"service_id": ["week", "end"], "date": 20240305, "exception_type": [2, 1]}),
    }
    for name, table in tables.items():
        write(folder, f"feed/{name}.txt", table.to_csv(index=False))


def test_a_feed_gives_lines_branches_and_each_hours_buses(tmp_path):
    day = range(360, 720, 10)
    runs = [
        ("A", "week", "East Centre North", day),
        ("A", "week", "East Centre", range(360, 540, 5)),  # a short working, until 09:00
        ("A", "week", "East Centre South", day[::3]),  # a branch
        ("A", "week", "Depot East Centre North", [300]),
        ("A", "end", "East Centre North", day[::5]),
    ]
    write_feed(tmp_path, runs)
    network = {"lines": "gtfs", "gtfs": "feed", "travel_times": None, "layover_minutes": 5}
    study = prepare_study(town_config(tmp_path, network=network))
    assert [set(line.stations) for line in study.facts.today.lines] == [
        {"East", "Centre", "North"},
        {"East", "Centre", "South"},
    ]

    def buses(hour):
        return study.lines.buses_at(np.datetime64(hour))

    # 12 trips an hour of 25 minutes, and 24 of 15; on the branch, 4 of 25.
    assert (buses("2024-03-06T08"), buses("2024-03-06T10")) == ((5 + 6, 2), (5, 2))
    assert buses("2024-03-09T08") == buses("2024-03-05T08") == (1, 0)  # a Saturday, and a holiday
    assert buses("2024-03-13T08") == (11, 2) and any(
        "2 of the demand's 14 days take its usual" in note for note in study.facts.notes
    )
    trips = town_trips()
    closed = trips.hour.dt.day.isin([2, 3, 5, 9, 10]) & ((trips.origin == "South") | (trips.destination == "South"))
    closed |= (trips.hour.dt.hour == 12) & ~trips.hour.isin(study.hours.astype("datetime64[us]"))
    assert study.demand.sum() <= trips.trips[~closed].sum() < trips.trips.sum()
    assert f"{trips.trips.sum() - study.demand.sum():,.0f} trips" in study.facts.warnings[0]


@pytest.mark.parametrize("short_workings", [False, True])
def test_a_gain_that_short_workings_may_already_have_is_not_promised(tmp_path, capsys, short_workings):
    busiest = "East Centre" if short_workings else "East Centre North South"
    write_feed(
        tmp_path,
        [("A", "week", "East Centre North South", range(360, 840, 10)), ("A", "week", busiest, range(365, 840, 10))],
    )
    network = {"lines": "gtfs", "gtfs": "feed", "travel_times": None}
    study = write_town(tmp_path, network=network, study={"hours": 12}, grid={"capacities": [20]})
    trips = town_trips()
    trips.assign(trips=1 + 300 * ((trips.origin == "East") & (trips.destination == "Centre"))).to_csv(
        tmp_path / "trips.csv", index=False
    )
    run_in_process(study)
    answer = (tmp_path / "results/answer.txt").read_text()
    assert "of the saving is the overflow charge" in answer
    assert ("pays in the model, but today's short workings" if short_workings else "pays here") in answer.split("\n")[0]
    assert ("Warning: Today's timetable has short workings" in answer) == short_workings
    assert main(["plan", str(study), "--hour", "2024-03-13 09:00"]) == 0
    baseline = "lines without their short workings" if short_workings else "service"
    assert f"Against today's {baseline}, that should save" in capsys.readouterr().out


@pytest.mark.parametrize("city", ["bengaluru", "bart"])
def test_real_feeds(external, city):
    folder = external / "data" / city
    demand = {"path": str(next(folder.glob("*.parquet" if city == "bengaluru" else "*sample.csv")))}
    demand["aliases"] = {"Pantharapalya - Nayandahalli": "Nayandahalli"}
    network = {"gtfs": str(folder / "gtfs.zip"), "lines": "gtfs", "routes": []}
    facts = prepare_study(StudyFile(demand=demand, network=network, study={"hours": 5})).facts
    for line in facts.today.lines:
        assert line.model_departures[7:20] == pytest.approx(line.timetable_departures[7:20], rel=0.15), line.name
    if city == "bengaluru":
        assert len(facts.stations) == 65
        assert facts.today.lines[1].understated_peak[1] >= 17  # as stop_times.txt has at Swami Vivekananda Road
        assert [(line.buses[9], line.buses[13]) for line in facts.today.lines] == [(21, 14), (30, 21)]
