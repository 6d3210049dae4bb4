"""The grid, expanded into the runs that solve it."""

import math
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

from fleetsweep.config.schema import StudyFile
from fleetsweep.errors import StudyError
from fleetsweep.forecasts.noise import Noise

# docs/performance.md has the measurements behind these.
MOST_JOBS = 50_000
MOST_SOLVES = 2_000_000
MOST_RESAMPLED_HOURS = 20_000_000


@dataclass(frozen=True)
class Cell:
    """One fleet and one way to plan it, run over all study hours."""

    kind: str  # noise, forecast, perfect, fixed or static
    capacity: int
    dynamic_share: float = 0.0
    noise: Noise | None = None
    forecast: str | None = None

    @property
    def keys(self) -> dict[str, Any]:
        """The columns that tell this cell's rows from all others."""
        if self.noise:
            source = asdict(self.noise)
        else:
            source = {"name": self.forecast} if self.forecast else {"baseline": self.kind}
        return source | {"capacity": self.capacity, "dynamic_share": self.dynamic_share}

    @property
    def folder(self) -> str:
        if self.noise:
            noise = asdict(self.noise)
            parts = [noise.pop("distribution"), _spell("sigma", noise.pop("sigma"))]
            parts += [_spell(axis, value) for axis, value in noise.items() if value]
        else:
            parts = [self.kind, *([self.forecast] if self.forecast else [])]
        parts.append(_spell("capacity", self.capacity))
        return "/".join(parts if self.kind == "static" else [*parts, _spell("share", self.dynamic_share)])


@dataclass(frozen=True)
class Run:
    cell: Cell
    first: int
    stop: int

    @property
    def name(self) -> str:
        return f"runs/{self.cell.folder}/hours_{self.first + 1}-{self.stop}"


def _spell(axis: str, value: float) -> str:
    return f"{axis}_{repr(float(value)).removesuffix('.0')}"


def cells_of(config: StudyFile) -> list[Cell]:
    grid = config.grid
    fleets = list(product(grid.capacities, grid.dynamic_shares))
    noises = product(grid.distributions, grid.sigmas, grid.correlations, grid.demand_exponents, grid.biases)
    names = sorted(forecast.name for forecast in config.forecasts)
    return [
        *(Cell("static", capacity) for capacity in grid.capacities),
        *(Cell(kind, *fleet) for kind in ("perfect", "fixed") for fleet in fleets),
        *(Cell("noise", *fleet, noise=Noise(*noise)) for noise in noises for fleet in fleets),
        *(Cell("forecast", *fleet, forecast=name) for name in names for fleet in fleets),
    ]


def runs_of(cell: Cell, config: StudyFile) -> list[Run]:
    """A plan that never changes is only replayed, so all its hours go in one job."""
    hours = config.study.hours
    size = hours if cell.kind in ("static", "fixed") else config.solver.hours_per_job
    return [Run(cell, first, min(first + size, hours)) for first in range(0, hours, size)]


def check_size(config: StudyFile) -> tuple[int, int]:
    """How many jobs plan or replay, and how many plans they solve for the study hours."""
    grid, hours = config.grid, config.study.hours
    fleets = len(grid.capacities) * len(grid.dynamic_shares)
    planned = math.prod(len(values) for _, values in grid) + fleets * (1 + len(config.forecasts))
    jobs = planned * math.ceil(hours / config.solver.hours_per_job) + fleets + len(grid.capacities)
    if planned * hours > MOST_SOLVES:
        raise StudyError(
            f"The grid has {planned * hours:,} solves ({planned:,} cells × {hours:,} hours), past the limit of "
            f"{MOST_SOLVES:,}, as the tables are built in memory. Use fewer grid values or study.hours."
        )
    if jobs > MOST_JOBS:
        raise StudyError(
            f"The grid makes {jobs:,} jobs, past the limit of {MOST_JOBS:,}, as Snakemake takes minutes just to "
            f"plan that many. Raise solver.hours_per_job (now {config.solver.hours_per_job}), or use fewer grid values."
        )
    if max(hours, planned) * config.analysis.resamples > MOST_RESAMPLED_HOURS:
        raise StudyError(
            f"analysis.resamples is {config.analysis.resamples:,}, past the limit for a grid of this size, as the "
            f"bootstrap is done in memory. Lower it to {MOST_RESAMPLED_HOURS // max(hours, planned):,}."
        )
    return jobs, planned * hours


def slowness_warning(config: StudyFile) -> str | None:
    stations, share = config.network.station_count, max(config.grid.dynamic_shares)
    if config.solver.time_limit is None and (stations > 8 or (stations == 8 and share > 0.4)):
        return (
            f"With {stations} stations and dynamic shares up to {share:g}, one plan can take seconds "
            "or far longer to prove. Consider solver.time_limit."
        )
    return None
