"""The two steps of the ladder that are neither a baseline of the paper nor a real forecast."""

from collections.abc import Iterable
from dataclasses import dataclass

from fleetsweep.arrays import Floats
from fleetsweep.forecasts.redraw import redrawn
from fleetsweep.jobs.runs.baselines import Baseline
from fleetsweep.jobs.runs.kind import Block, Decision, ForecastKind
from fleetsweep.planning.compromise import best_on_average
from fleetsweep.planning.interface import Model
from fleetsweep.slots import in_slot, slot_of
from fleetsweep.storage import catalogue, layout
from fleetsweep.storage.parquet import read_matrices


@dataclass(frozen=True)
class Timetable(Baseline):
    """A plan for each hour of the day and kind of day, chosen on history alone."""

    name = "timetable"
    table = catalogue.LADDER_RUNS
    hourly = False

    @property
    def inputs(self) -> list[str]:
        return [layout.TIMETABLE_SAMPLE]

    def decide(self, block: Block, model: Model) -> Iterable[Decision]:
        hours, history = read_matrices(block.folder / layout.TIMETABLE_SAMPLE)
        plans = {}
        for planner, slot in zip(map(model.planner, block.hours), slot_of(block.hours).tolist(), strict=True):
            if slot not in plans:
                alike = in_slot(hours, slot)
                plans[slot] = best_on_average(list(map(model.planner, hours[alike])), history[alike])
            yield Decision(planner, plans[slot].routes_for(planner), plans[slot].status, plans[slot].gap)


@dataclass(frozen=True)
class Ceiling(Baseline, ForecastKind):
    """Plans for a forecast that is wrong only by the chance in people's arrivals."""

    seed: int
    demand_scale: float

    name = "ceiling"
    table = catalogue.LADDER_RUNS

    def forecasts(self, block: Block) -> Floats:
        return redrawn(block.hours[block.part], block.actual[block.part], self.demand_scale, self.seed)
