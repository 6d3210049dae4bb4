"""All that later stages know of a planning model."""

from dataclasses import dataclass
from typing import Protocol

from fleetsweep.arrays import Floats

Route = tuple[int, ...]
Buses = dict[Route, int]

# Plans this close, as a share of trip time, are equally good. The one found first stays.
TIE = 1e-9


@dataclass(frozen=True)
class Plan:
    """Buses on each route, and the forecast's exact trip time on them.

    `status` is "optimal" (proven), "time_limit" (the best found in time) or "discretised" (CP-SAT's choice
    with flows in whole parts). No plan beats this one by more than the share `gap` of its trip time.
    """

    routes: Buses
    trip_minutes: float
    status: str
    gap: float


@dataclass(frozen=True)
class Outcome:
    """Total minutes of waiting, riding and overflow, and how many passengers overflowed."""

    trip_minutes: float
    overflow_passengers: float


class Planner(Protocol):
    """Plans and replays for one fleet. No result depends on the calls before it."""

    @property
    def static(self) -> Buses: ...

    def plan(self, forecast: Floats) -> Plan: ...

    def replay(self, buses: Buses, demand: Floats) -> Outcome: ...

    def lower_bound(self, buses: Buses, demand: Floats) -> float:
        """At most the replayed trip time, and as a rule equal to it: a quicker way to compare many plans."""


class Model(Protocol):
    """A network, and the rules by which it gets its fleet."""

    def planner(self, forecast: Floats | None = None) -> Planner:
        """For the fleet that would be sent to meet `forecast`, or with none, for the usual fleet."""
