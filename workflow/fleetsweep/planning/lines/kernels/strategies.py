"""Optimal strategies (Spiess and Florian, 1989), by sweeps over the routes, with no heap and no sort.

`used` lists the routes that have buses, and `buses` has an entry for every route.
"""

import numpy as np

from fleetsweep.arrays import Ints
from fleetsweep.planning.compiler import kernel
from fleetsweep.planning.lines.kernels.lanes import LANES, any_less, each, if_less, load, store, total
from fleetsweep.planning.lines.kernels.problem import TIE_MINUTES, Routes, Work

_SETTLED_MINUTES = 1e-11


@kernel
def set_labels(routes: Routes, used: Ints, buses: Ints, work: Work) -> float:
    """Finds every label, and returns the passengers' total minutes: infinite if some have no way.

    Each round sweeps the runs backwards for the time aboard, and then sets each stop's label from the runs that beat
    its old one. Labels only fall, and stop falling when they are optimal.
    """
    first_call, stop_of, ride, cycle, stops, _ = routes
    label, frequency, change, bar, leaving, sums = (
        work.label,
        work.frequency,
        work.change,
        work.bar,
        work.leaving,
        work.sums,
    )
    zero, never, tie, minutes = each(0.0), each(np.inf), each(TIE_MINUTES), each(0.0)
    for block in range(work.blocks):
        base = block * stops
        for stop in range(stops):
            store(label, base + stop, never)
        for lane in range(min(LANES, stops - block * LANES)):
            label[base + block * LANES + lane, lane] = 0.0
        falling = True
        while falling:
            for stop in range(stops):
                store(bar, stop, load(label, base + stop) - tie)
                store(leaving, stop, load(label, base + stop) + load(change, base + stop))
                store(frequency, base + stop, zero)
                store(sums, stop, zero)
            for route in used:
                often = each(buses[route] / cycle[route])
                for run in range(2 * route, 2 * route + 2):
                    aboard = never
                    for call in range(first_call[run + 1] - 1, first_call[run], -1):
                        off, on = load(leaving, stop_of[call]), stop_of[call - 1]
                        aboard = if_less(off, aboard, off, aboard) + each(ride[call])
                        worth, so_far, weighed = load(bar, on), load(frequency, base + on), load(sums, on)
                        store(frequency, base + on, if_less(aboard, worth, so_far + often, so_far))
                        store(sums, on, if_less(aboard, worth, weighed + often * aboard, weighed))
            falling = False
            for stop in range(stops):
                old, new = load(label, base + stop), (each(0.5) + load(sums, stop)) / load(frequency, base + stop)
                falling |= any_less(new, old - each(_SETTLED_MINUTES))
                store(label, base + stop, if_less(new, old, new, old))
        for row in range(base, base + stops):
            passengers = load(work.demand, row)
            minutes = minutes + if_less(zero, passengers, passengers * load(label, row), zero)
    return total(minutes)


@kernel
def set_aboard(routes: Routes, used: Ints, work: Work, base: int) -> None:
    """From one block's labels, what its passengers' choices rest on: `bar`, `leaving` and `aboard`."""
    first_call, stop_of, ride, _, stops, _ = routes
    for stop in range(stops):
        store(work.bar, stop, load(work.label, base + stop) - each(TIE_MINUTES))
        store(work.leaving, stop, load(work.label, base + stop) + load(work.change, base + stop))
        store(work.frequency, base + stop, each(0.0))
    for route in used:
        for run in range(2 * route, 2 * route + 2):
            aboard = each(np.inf)
            for call in range(first_call[run + 1] - 1, first_call[run] - 1, -1):
                store(work.aboard, call, aboard)
                off = load(work.leaving, stop_of[call])
                aboard = if_less(off, aboard, off, aboard) + each(ride[call])


@kernel
def set_loads(routes: Routes, used: Ints, buses: Ints, work: Work) -> None:
    """After `set_labels`. Each round carries those who are waiting one ride further."""
    first_call, stop_of, _, cycle, stops, _ = routes
    frequency, bar, leaving, aboard, carried = work.frequency, work.bar, work.leaving, work.aboard, work.carried
    arriving, shares, zero, tie = work.sums, work.shares, each(0.0), each(TIE_MINUTES)
    for route in used:
        for call in range(first_call[2 * route], first_call[2 * route + 2]):
            store(carried, call, zero)
    for base in range(0, work.blocks * stops, stops):
        set_aboard(routes, used, work, base)
        # Counted afresh from the last labels, so that the shares of those who board add up to exactly all.
        for route in used:
            often = each(buses[route] / cycle[route])
            for call in range(first_call[2 * route], first_call[2 * route + 2]):
                so_far = load(frequency, base + stop_of[call])
                worth = if_less(load(aboard, call), load(bar, stop_of[call]), so_far + often, so_far)
                store(frequency, base + stop_of[call], worth)
        for stop in range(stops):
            store(arriving, stop, load(work.demand, base + stop))
            store(work.waiting, base + stop, zero)
        for _ in range(stops):
            waiting = False
            for stop in range(stops):
                often = load(frequency, base + stop)
                passengers = if_less(zero, often, load(arriving, stop), zero)  # none wait at their destination
                waiting |= any_less(zero, passengers)
                store(work.waiting, base + stop, load(work.waiting, base + stop) + passengers)
                store(shares, stop, if_less(zero, often, passengers / often, zero))
                store(arriving, stop, zero)
            if not waiting:
                break
            for route in used:
                often, riders = each(buses[route] / cycle[route]), zero
                for call in range(first_call[2 * route], first_call[2 * route + 2]):
                    stop, onward = stop_of[call], load(aboard, call)
                    staying = if_less(load(leaving, stop), onward - tie, zero, riders)
                    store(arriving, stop, load(arriving, stop) + (riders - staying))
                    riders = if_less(onward, load(bar, stop), staying + often * load(shares, stop), staying)
                    store(carried, call, load(carried, call) + riders)
    for route in used:
        for call in range(first_call[2 * route], first_call[2 * route + 2]):
            work.load[call] = total(load(carried, call))
