"""Hold the fast path against the unscreened MILP on seeded random instances."""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice

from benchmarks.random_instances import KINDS, random_instance
from fleetsweep.planning.paper.milp import all_options, choose_with_scip
from fleetsweep.planning.paper.planner import PaperPlanner


def difference(seed: int, stations: int, most_buses: int) -> float:
    """How far the fast path's trip time is from the unscreened optimum, as a share of it."""
    case = random_instance(seed, stations, most_buses)
    planner = PaperPlanner(case.network, case.fleet)
    plan = planner.plan(case.forecast)
    unscreened = choose_with_scip(case.network, case.fleet, case.forecast, all_options(case.network, case.fleet))
    assert plan.status == "optimal" and unscreened.finished
    return abs(plan.trip_minutes - unscreened.bound) / max(unscreened.bound, 1.0)


def main(count: int = 600) -> None:
    sizes = [(3, 30), (4, 20), (4, 12), (5, 10), (6, 6)]
    with ProcessPoolExecutor(2) as pool:
        differences = list(pool.map(difference, range(count), *zip(*islice(cycle(sizes), count), strict=True)))
    print(f"{count} instances of 3 to 6 stations ({', '.join(KINDS)})")
    print(f"largest relative difference from the unscreened optimum: {max(differences):.1e}")
    if wrong := [seed for seed, found in enumerate(differences) if found > 1e-6]:
        sys.exit(f"seeds that differ by more than 1e-6: {wrong}")


if __name__ == "__main__":
    main()
