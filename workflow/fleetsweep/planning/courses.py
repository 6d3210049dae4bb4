"""A route with its times."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

Route = tuple[int, ...]


def longest_first(routes: Iterable[Route]) -> list[Route]:
    """The order in which a plan lists its routes."""
    return sorted(routes, key=lambda route: (-len(route), route))


@dataclass(frozen=True)
class Run:
    """One direction of a route."""

    stops: Route = ()
    minutes: tuple[float, ...] = ()  # from each stop to the next

    @classmethod
    def along(cls, stops: Route, travel: Any) -> Self:
        return cls(stops, tuple(float(travel[one][other]) for one, other in pairwise(stops)))

    def part(self, first: int, last: int) -> "Run":
        """Between two of its calls, both included."""
        return Run(self.stops[first : last + 1], self.minutes[first:last])

    def then(self, other: "Run") -> "Run":
        return Run(self.stops + other.stops[1:], self.minutes + other.minutes)


@dataclass(frozen=True)
class Course:
    """A plan knows a route by the stops of `out`. A loop has nothing in `back`."""

    out: Run
    back: Run = Run()

    @classmethod
    def both_ways(cls, stops: Route, travel: Any) -> Self:
        return cls(Run.along(stops, travel), Run.along(stops[::-1], travel))

    @property
    def ways(self) -> frozenset[Route]:
        """The same for a route and its reverse."""
        return frozenset((self.out.stops, self.back.stops))

    def reversed(self) -> "Course":
        return Course(self.back, self.out)

    def cycle(self, layover_minutes: float) -> float:
        return sum(self.out.minutes) + sum(self.back.minutes) + layover_minutes * (2 if self.back.stops else 1)
