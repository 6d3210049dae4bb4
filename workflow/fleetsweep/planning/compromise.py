"""One plan for many demands: the fixed plan, each plan of a timetable, and a hedge."""

from dataclasses import dataclass

from fleetsweep.arrays import Floats
from fleetsweep.planning.interface import TIE, Buses, Planner


@dataclass(frozen=True)
class Compromise:
    routes: Buses
    solve_status: str  # with `gap`: of the least certain solve among the candidates
    gap: float

    @property
    def status(self) -> str:
        """Even if every candidate is the optimum for its own demand, the best of them is not proven best for all."""
        return "searched" if self.solve_status == "optimal" else self.solve_status


def best_on_average(planner: Planner, sample: Floats, mean_demand: Floats | None = None) -> Compromise:
    """Of the static plan and the optima for the mean and for each demand, the one with the least time on `sample`."""
    if not len(sample):
        return Compromise(planner.static, "optimal", 0.0)
    plans = [planner.plan(demand) for demand in (sample.mean(axis=0) if mean_demand is None else mean_demand, *sample)]
    distinct = {frozenset(buses.items()): buses for buses in (planner.static, *(plan.routes for plan in plans))}
    rivals = list(distinct.values())[1:]
    bounds = [sum(planner.lower_bound(buses, demand) for demand in sample) for buses in rivals]

    def total_minutes(buses: Buses) -> float:
        return sum(planner.replay(buses, demand).trip_minutes for demand in sample)

    best, least = planner.static, total_minutes(planner.static)
    for bound, buses in sorted(zip(bounds, rivals, strict=True), key=lambda rival: rival[0]):
        if bound < least * (1 - TIE) and (minutes := total_minutes(buses)) < least * (1 - TIE):
            best, least = buses, minutes
    least_certain = max(plans, key=lambda plan: (plan.status == "time_limit", plan.gap))
    return Compromise(best, least_certain.status, least_certain.gap)
