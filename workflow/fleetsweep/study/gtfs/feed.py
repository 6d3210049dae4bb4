"""The tables of a feed, zipped or in a folder."""

from pathlib import PurePath

import numpy as np
import pandas as pd

from fleetsweep.config.schema import TableFile
from fleetsweep.errors import StudyError
from fleetsweep.files.layout import Layout, open_layouts
from fleetsweep.files.paths import feed_files
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.small_tables import read_texts
from fleetsweep.spelling.names import column_key

KEY = "network.gtfs"
# Each table's required columns, then its optional ones.
_COLUMNS = {
    "stops.txt": ("stop_id", "stop_name stop_code stop_lat stop_lon parent_station"),
    "stop_times.txt": (
        "trip_id stop_id stop_sequence arrival_time departure_time",
        "pickup_type drop_off_type shape_dist_traveled",
    ),
    "frequencies.txt": ("trip_id start_time end_time headway_secs", ""),
    "transfers.txt": (
        "",
        "from_stop_id to_stop_id transfer_type min_transfer_time from_route_id to_route_id from_trip_id to_trip_id",
    ),
}
_REQUIRED_TABLES = ("stops.txt", "stop_times.txt")
Feed = dict[str, pd.DataFrame]


def read_feed(feed: str, remarks: Remarks) -> Feed:
    """Text, indexed by line. Optional tables and columns that are absent come empty."""
    words = "|".join(column_key(name) for columns in _COLUMNS.values() for name in " ".join(columns).split())
    layouts = open_layouts(feed_files(feed), TableFile(path=[feed]), KEY, remarks, words, _is_table)
    tables: Feed = {}
    for layout in layouts:
        name = PurePath(layout.label).name
        if name in tables:
            raise StudyError(f"{KEY}: {feed} holds more than one {name}. Unpack it, and name one feed.")
        if name in _COLUMNS:
            tables[name] = _table(layout, name)
    for name, columns in _COLUMNS.items():
        tables.setdefault(name, pd.DataFrame(columns=" ".join(columns).split(), dtype=object))
        if name in _REQUIRED_TABLES and tables[name].empty:
            raise StudyError(
                f"{KEY}: {feed} has no {name} with rows. Name the feed's zip, or the folder that holds {name}."
            )
    return tables


def numbers(table: pd.DataFrame, column: str, name: str) -> pd.Series:
    """NaN where blank."""
    codes, texts = pd.factorize(table[column])
    values = pd.to_numeric(pd.Series(texts).str.replace(",", "."), errors="coerce").to_numpy(float)
    return _checked(pd.Series(values[codes], table.index), table[column], name, "a number")


def seconds(table: pd.DataFrame, column: str, name: str) -> pd.Series:
    """Since the start of the service day, so 25:10:00 is fine; NaN where blank."""
    codes, texts = pd.factorize(table[column])
    parts = pd.Series(texts, dtype=object).str.extract(r"^(\d{1,3}):([0-5]\d)(?::([0-5]\d))?$").astype(float)
    values = (parts[0] * 3600 + parts[1] * 60 + parts[2].fillna(0)).to_numpy()
    return _checked(pd.Series(values[codes], table.index), table[column], name, "HH:MM:SS")


def refuse_first(texts: pd.Series, name: str, mend: str) -> None:
    for line, text in texts.items():
        raise StudyError(f"{KEY}: {name}, line {line}: {texts.name} is {text!r}. {mend}")


def _checked(values: pd.Series, texts: pd.Series, name: str, form: str) -> pd.Series:
    refuse_first(texts[~np.isfinite(values) & (texts != "")], name, f"Write it as {form}.")
    return values


def _is_table(member: str) -> bool:
    return PurePath(member).name in _COLUMNS


def _table(layout: Layout, name: str) -> pd.DataFrame:
    required, optional = (columns.split() for columns in _COLUMNS[name])
    roles = {column: found[0] for column in required + optional if (found := layout.matching(column_key(column)))}
    for column in required:
        if column not in roles:
            raise StudyError(f"{layout.label} has no column {column}, which GTFS requires. {layout.what_there_is()}")
    return read_texts(layout, roles, skip_totals=False).reindex(columns=required + optional, fill_value="")
