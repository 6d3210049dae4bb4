"""The days on which each of a feed's services runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetsweep.arrays import Flags, Ints
from fleetsweep.slots import day_of_week
from fleetsweep.study.gtfs.feed import DAY_COLUMNS, Feed

_MOST_DAYS = 3 * 366  # a service that runs "until 2099" counts for no longer than this
_ADDED, _REMOVED = 1, 2


@dataclass(frozen=True)
class Calendar:
    days: Ints  # since 1970
    running: dict[str, Flags]  # by service, for each of those days

    def weekdays(self) -> Ints:
        return day_of_week(self.days)


def read_calendar(feed: Feed) -> Calendar:
    weekly, dated = feed.tables["calendar"], feed.tables["calendar_dates"]
    weekly = weekly.assign(first=feed.days("calendar", weekly.start_date), last=feed.days("calendar", weekly.end_date))
    weekly = weekly.dropna(subset=["first", "last"])
    dated = dated.assign(
        day=feed.days("calendar_dates", dated.date), kind=feed.numbers("calendar_dates", dated.exception_type)
    )
    dated = dated.dropna(subset=["day", "kind"])
    spans = [np.arange(row.first, min(row.last + 1, row.first + _MOST_DAYS)) for row in weekly.itertuples()]
    days = np.unique(np.concatenate([*spans, dated.day[dated.kind == _ADDED].to_numpy(float)])).astype(np.int64)
    running = {service: np.zeros(len(days), bool) for service in pd.concat([weekly.service_id, dated.service_id])}
    on_weekdays = np.column_stack([feed.numbers("calendar", weekly[day]) == 1 for day in DAY_COLUMNS])
    calendar = Calendar(days, running)
    for row, on in zip(weekly.itertuples(), on_weekdays, strict=True):
        running[row.service_id] |= (days >= row.first) & (days <= row.last) & on[calendar.weekdays()]
    for (service, kind), rows in dated.groupby(["service_id", "kind"]):
        if kind in (_ADDED, _REMOVED):
            running[service][np.isin(days, rows.day)] = kind == _ADDED
    return calendar
