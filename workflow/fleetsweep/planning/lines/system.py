"""A transit system: its lines, their buses hour by hour, and the routes that could be added."""

from dataclasses import dataclass

import numpy as np

from fleetsweep.planning.courses import Course
from fleetsweep.slots import day_of_week

TO_BE_SIZED = -1
DayOfBuses = list[tuple[int, ...]]  # [hour of the day][line]


@dataclass(frozen=True)
class LineSystem:
    stops: list[str]  # the study's stations, and then those where lines only meet or end
    line_names: list[str]
    lines: list[Course]
    candidates: list[Course]
    usual_buses: list[DayOfBuses]  # from Monday to Sunday
    dated_buses: dict[str, DayOfBuses]  # for days that differ
    transfer_minutes: float
    layover_minutes: float

    def buses_at(self, hour: np.datetime64) -> tuple[int, ...]:
        day, clock = divmod(int(hour.astype("datetime64[h]").astype(np.int64)), 24)
        return self.dated_buses.get(str(np.datetime64(day, "D")), self.usual_buses[day_of_week(day)])[clock]

    @property
    def needs_sizing(self) -> bool:
        return TO_BE_SIZED in self.usual_buses[0][0]
