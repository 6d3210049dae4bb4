import shutil

import numpy as np
import pytest

from fleetsweep.errors import StudyError
from fleetsweep.files.remarks import Remarks
from fleetsweep.study.gtfs.journeys import read_gtfs
from tables import stations, write

STOPS = "stop_id,stop_code,stop_name,stop_lat,stop_lon,parent_station\n" + "".join(
    f"{stop},{code},{stop} Street,50,{code / 100},\n" for code, stop in enumerate("ABCDE", 101)
)
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\n"


def feed(tmp_path, trips, stops=STOPS, **tables):
    """Each trip is calls such as `A 8:00`, then perhaps pickup type, drop-off type and distance; `-` is blank."""
    text = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type,shape_dist_traveled\n"
    for trip, calls in enumerate(trips):
        for order, call in reversed(list(enumerate(calls.split(", "), 8))):
            stop, times, *rest = [*call.split(), "-", "-", "-"][:5]
            arrival, departure = ("" if time == "-" else f"{time}:00" for time in (times.split("/") * 2)[:2])
            text += f"t{trip},{arrival},{departure},{stop},{order},{','.join(rest).replace('-', '')}\n"
    for name, content in (tables | {"stops": stops, "stop_times": text}).items():
        write(tmp_path / "feed", f"{name}.txt", content)
    return str(tmp_path / "feed")


def ride(path, origin="A", destination="B"):
    return read_gtfs(path, stations(origin, destination), Remarks())[0][0, 1]


@pytest.mark.parametrize(
    ("trips", "expected"),
    [
        (["A 7:50/8:00, B 8:10/8:15", "A 9:00, B 9:12", "A 10:00, B 10:50"], 12),
        (["A 23:55, B 24:07"], 12),
        (["A 8:00, B -, C -, D 8:30"], 10),
        (["A 8:00 - - 0, B - - - 9, C 8:30 - - 10"], 27),
        (["A 8:00, C 8:10, A 8:20, B 8:25, D 8:30, B 8:50"], 5),
        (["A 8:00, B 8:40", "A 8:00, C 8:05", "C 8:00, B 8:05"], 40),
        (["A 8:00, C 8:20", "C 9:00, B 9:20", "A 8:00, D 8:01", "D 8:00, E 8:01", "E 8:00, B 8:01"], 40),
        (["A 8:00, C 8:20", "C 9:00, B 9:20", "A 8:00, D 8:05", "D 8:00, B 8:06"], 11),
        (["A 8:00 1, B 8:05", "A 8:00, B 8:06 0 1", "A 8:00, B 8:30"], 30),
        (["A 8:00, B 7:00", "A 8:00, B 8:09"], 9),
        (["B 8:00, A 8:10"], np.inf),
    ],
    ids="median midnight evenly distance loop direct fewest shortest no-pickup backwards one-way".split(),  # noqa: SIM905
)
def test_ride_times(tmp_path, trips, expected):
    assert ride(feed(tmp_path, trips)) == pytest.approx(expected)


def test_stations_match_by_id_code_or_name_in_a_zip_with_a_folder(tmp_path):
    feed(tmp_path, ["A 8:00, B 8:10"])
    archive = shutil.make_archive(str(tmp_path / "gtfs"), "zip", tmp_path, "feed")
    assert ride(archive, "101", "b street") == 10
    with pytest.raises(StudyError, match=r"'B Stret'\. Did you mean 'B Street'"):
        ride(archive, "A", "B Stret")


def test_platforms_belong_to_their_parent_or_namesake(tmp_path):
    stops = STOPS + "C1,,Up,50,1.03,C\nC2,,Down,50,1.03,C\nB2,,B Street,50,1.0201,\n"
    path = feed(tmp_path, ["A 8:00, C1 8:10", "C2 9:00, B2 9:05"], stops)
    assert (ride(path), ride(path, "A", "C Street")) == (15, 10)


def test_namesakes_far_apart_are_not_guessed(tmp_path):
    with pytest.raises(StudyError, match="separate stops"):
        ride(feed(tmp_path, ["A 8:00, B 8:10"], STOPS + "B2,,B Street,51,1,\n"), "A", "B Street")


def test_transfers(tmp_path):
    apart, meeting = ["A 8:00, C 8:10", "D 9:00, B 9:05"], ["A 8:00, C 8:10", "C 9:00, B 9:05"]
    assert ride(feed(tmp_path, apart)) == np.inf
    assert ride(feed(tmp_path, apart, transfers=TRANSFERS + "C,D,2,120\n")) == 17
    assert ride(feed(tmp_path, apart, transfers=TRANSFERS + "C,D,3,\n")) == np.inf
    assert ride(feed(tmp_path, meeting, transfers=TRANSFERS + "C,C,2,120\n")) == 15
    assert ride(feed(tmp_path, meeting, transfers=TRANSFERS + "C,C,3,\n")) == np.inf


def test_a_trip_in_frequencies_counts_for_each_of_its_runs(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nt0,08:00:00,09:00:00,600\n"
    assert ride(feed(tmp_path, ["A 8:00, B 8:10", "A 8:00, B 8:30", "A 9:00, B 9:30"], frequencies=frequencies)) == 10


def test_faults_name_the_table_and_line(tmp_path):
    with pytest.raises(StudyError, match=r"stop_times\.txt, line 2: arrival_time is 'noon:00'"):
        ride(feed(tmp_path, ["A 8:00, B noon"]))
    with pytest.raises(StudyError, match=r"line 2: stop_id is 'Z'"):
        ride(feed(tmp_path, ["A 8:00, Z 9:00"]))
    (tmp_path / "feed/stops.txt").unlink()
    with pytest.raises(StudyError, match=r"has no stops\.txt"):
        ride(str(tmp_path / "feed"))
