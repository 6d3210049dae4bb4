"""The one place that knows which planning models there are."""

import numpy as np

from fleetsweep.arrays import Floats
from fleetsweep.planning.fleet import Fleet
from fleetsweep.planning.interface import Model
from fleetsweep.planning.paper.model import PaperModel
from fleetsweep.planning.paper.settings import PaperSettings


def open_model(travel_minutes: Floats, settings: PaperSettings) -> Model:
    return PaperModel(travel_minutes, settings)


def solve_a_toy() -> None:
    """Plans for an overfull toy network, which loads every solver that a plan needs."""
    links = 1.0 - np.eye(3)
    open_model(links, PaperSettings(Fleet(1.0, 2, 0.5))).planner().plan(9 * links)
