"""Who gets a seat along one direction of a route when not all fit, and what a seat is worth.

Turning riders away at the least loss is a minimum-cost flow along the line, solved by successive
shortest paths. Bounds use only the prices, and hold whatever they are.
"""

from typing import NamedTuple

import numpy as np

from fleetsweep.arrays import Floats, Ints, Whole
from fleetsweep.planning.compiler import kernel


class Riders(NamedTuple):
    """Groups who would ride from position `low` to `high`, and scratch space by position."""

    low: Ints
    high: Ints
    pair: Ints
    gain: Floats
    size: Floats
    refused: Floats
    excess: Floats
    worth: Floats  # the seat price of the link after position p is worth[p + 1] - worth[p]
    arc_into: Ints


@kernel
def make_riders(stations: int, pairs: int) -> Riders:
    most = stations * stations * (pairs + 1)
    low, high, pair = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    gain, size, refused = np.empty(most), np.empty(most), np.empty(most)
    return Riders(low, high, pair, gain, size, refused, np.empty(stations), np.empty(stations), low[:stations].copy())


@kernel
def ration_seats(riders: Riders, groups: Whole, stops: int, seats: float) -> None:
    """Fills `refused` and `worth`."""
    low, high, _, gain, size, refused, excess, worth, arc_into = riders
    for stop in range(stops):
        excess[stop], worth[stop] = 0.0, 0.0
    for group in range(groups):
        excess[low[group]] += size[group]
        excess[high[group]] -= size[group]
        refused[group] = 0.0
    load, previous, crowded = 0.0, 0.0, False
    for stop in range(stops):
        load += excess[stop]
        too_many = max(0.0, load - seats)
        excess[stop], previous, crowded = too_many - previous, too_many, crowded or too_many > 0.0
    if not crowded:
        return
    arcs = groups + stops - 1
    for arc in range(groups, arcs):  # a seat may stay empty, at no cost
        low[arc], high[arc] = arc - groups + 1, arc - groups
        gain[arc], size[arc], refused[arc] = 0.0, np.inf, 0.0

    for _ in range(4 * arcs):
        for stop in range(stops):
            worth[stop] = 0.0 if excess[stop] > 1e-9 else np.inf
        _cheapest_paths(riders, arcs, stops)
        end = -1
        for stop in range(stops):
            if excess[stop] < -1e-9 and worth[stop] < (np.inf if end < 0 else worth[end]):
                end = stop
        if end < 0:
            break
        amount, start = -excess[end], end
        for _ in range(stops):
            arc = arc_into[start]
            if arc >= 0:
                amount = min(amount, size[arc] - refused[arc] if high[arc] == start else refused[arc])
                start = low[arc] + high[arc] - start
        amount, stop = min(amount, excess[start]), end
        for _ in range(stops):
            arc = arc_into[stop]
            if arc >= 0:
                refused[arc] += amount if high[arc] == stop else -amount
                stop = low[arc] + high[arc] - stop
        excess[start] -= amount
        excess[end] += amount
    for stop in range(stops):
        worth[stop] = 0.0
    _cheapest_paths(riders, arcs, stops)


@kernel
def _cheapest_paths(riders: Riders, arcs: Whole, stops: int) -> None:
    low, high, _, gain, size, refused, _, worth, arc_into = riders
    for stop in range(stops):
        arc_into[stop] = -1
    for _ in range(stops):
        changed = False
        for arc in range(arcs):
            tail, head = low[arc], high[arc]
            if worth[tail] + gain[arc] < worth[head] - 1e-11 and refused[arc] < size[arc] - 1e-11:
                worth[head], arc_into[head], changed = worth[tail] + gain[arc], arc, True
            elif refused[arc] > 1e-11 and worth[head] - gain[arc] < worth[tail] - 1e-11:
                worth[tail], arc_into[tail], changed = worth[head] - gain[arc], arc, True
        if not changed:
            break
