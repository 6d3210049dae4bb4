"""From the ways in which a route's trips run, to its lines."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fleetsweep.arrays import Floats
from fleetsweep.planning.courses import Course, Run

_RARE = 0.05  # of the runs of a route's commonest pattern


@dataclass(frozen=True)
class Pattern:
    """The trips of one route that call at the same places."""

    run: Run
    trips: list[str]
    times: Floats  # [trip, call]: seconds at which it leaves, or at the last call arrives
    weight: int  # its runs in the whole calendar


@dataclass
class Branch:
    route: str
    out: Pattern
    back: Pattern | None = None
    others: list[Pattern] = field(default_factory=list)  # short workings and rare variants

    @property
    def patterns(self) -> list[Pattern]:
        return [self.out, *filter(None, [self.back]), *self.others]

    @property
    def places(self) -> set[int]:
        return {*self.out.run.stops, *(self.back.run.stops if self.back else ())}

    @property
    def course(self) -> Course:
        return Course(self.out.run, self.back.run if self.back else Run())

    def is_reversed_by(self, pattern: Pattern) -> bool:
        out, stops = self.out.run.stops, pattern.run.stops
        if self.back or out[0] == out[-1] or stops[0] == stops[-1]:
            return False
        shared = [out.index(stop) for stop in dict.fromkeys(stops) if stop in out]
        same_ends = (stops[0], stops[-1]) == (out[-1], out[0])
        return same_ends or (
            2 * len(shared) > len(out) and len(shared) > 1 and bool(np.sign(np.diff(shared)).sum() < 0)
        )


def branches_of(route: str, patterns: list[Pattern], stations: int) -> list[Branch]:
    """The longest common pattern each way makes a line, and so does any other with stops of its own."""
    least = _RARE * max(pattern.weight for pattern in patterns)
    waiting = sorted(
        patterns, key=lambda pattern: (pattern.weight < least, -len(set(pattern.run.stops)), -pattern.weight)
    )
    branches: list[Branch] = []
    while waiting:
        pattern = waiting.pop(0)
        own = set(pattern.run.stops).difference(*(branch.places for branch in branches))
        # A rare trip to the depot is no branch, but the only trip to one of the study's stations is.
        is_new = bool(own) and (pattern.weight >= least or min(own) < stations)
        if is_new or _is_other_way_round(pattern, branches):
            branch = Branch(route, pattern)
            if reversals := [other for other in waiting if branch.is_reversed_by(other)]:
                branch.back = max(reversals, key=lambda other: _likeness(pattern, other, least))
                waiting = [other for other in waiting if other is not branch.back]
            branches.append(branch)
        else:
            max(branches, key=lambda branch: _fit(pattern, branch)).others.append(pattern)
    return branches


def paired_across_routes(branches: list[Branch]) -> list[Branch]:
    """Some feeds give each direction a route of its own."""
    paired: list[Branch] = []
    for branch in branches:
        ends = branch.out.run.stops[-1], branch.out.run.stops[0]
        one_way = [] if branch.back else [other for other in paired if other.is_reversed_by(branch.out)]
        mates = [other for other in one_way if (other.out.run.stops[0], other.out.run.stops[-1]) == ends]
        if mates:
            mate = max(mates, key=lambda other: len(other.places & branch.places))
            mate.back, mate.others = branch.out, mate.others + branch.others
        else:
            paired.append(branch)
    return paired


def _likeness(out: Pattern, back: Pattern, least: float) -> tuple[bool, float, int]:
    one, other = set(out.run.stops), set(back.run.stops)
    return back.weight >= min(least, out.weight / 2), len(one & other) / len(one | other), back.weight


def _fit(pattern: Pattern, branch: Branch) -> tuple[int, int]:
    """The most stops in common, and then the most links."""
    links = {link for main in filter(None, (branch.out, branch.back)) for link in pairwise(main.run.stops)}
    return len(branch.places.intersection(pattern.run.stops)), len(links.intersection(pairwise(pattern.run.stops)))


def _is_other_way_round(pattern: Pattern, branches: list[Branch]) -> bool:
    """A loop that runs both ways is two lines."""
    stops = pattern.run.stops
    return stops[0] == stops[-1] and all(2 * _fit(pattern, branch)[1] < len(stops) - 1 for branch in branches)
