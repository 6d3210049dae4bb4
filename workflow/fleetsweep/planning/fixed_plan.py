"""The best fixed plan: a rival to dynamic routing that needs no forecast."""

from dataclasses import dataclass

from fleetsweep.arrays import Floats
from fleetsweep.planning.interface import TIE, Buses, Planner


@dataclass(frozen=True)
class FixedPlan:
    routes: Buses
    status: str  # with `gap`: of the least certain solve among the candidates
    gap: float


def best_fixed_plan(planner: Planner, sample: Floats, mean_demand: Floats) -> FixedPlan:
    """Of the static plan and the optima for each demand given, the one with the least trip time on `sample`."""
    plans = [planner.plan(demand) for demand in (mean_demand, *sample)]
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
    return FixedPlan(best, least_certain.status, least_certain.gap)
