"""Plans for a real forecast."""

from dataclasses import dataclass

from fleetsweep.arrays import Floats
from fleetsweep.jobs.runs.kind import Block, ForecastKind
from fleetsweep.storage import layout
from fleetsweep.storage.parquet import read_matrices


@dataclass(frozen=True)
class Real(ForecastKind):
    name: str

    @property
    def keys(self) -> dict[str, str | float]:
        return {"name": self.name}

    @property
    def folder(self) -> str:
        return f"forecast/{self.name}"

    @property
    def inputs(self) -> list[str]:
        return layout.forecast_files(self.name)[:1]

    def forecasts(self, block: Block) -> Floats:
        return read_matrices(block.folder / self.inputs[0])[1][block.part]
