"""Where to draw the stations, and the static service beneath them."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetsweep.arrays import Floats
from fleetsweep.outputs.results import Results

_KILOMETRES_A_DEGREE = 111.195
_MOST_NUMBERED = 12


class Map:
    """A small network has every station numbered, with a key. A large one has dots, and names only where asked."""

    def __init__(self, results: Results) -> None:
        facts = results.facts
        self.names = [station.name for station in facts.stations]
        self.is_placed, self.is_small = facts.stations[0].latitude is not None, len(self.names) <= _MOST_NUMBERED
        self.caveat = "" if self.is_placed else "\nNo coordinates were given: stations are placed by travel time"
        self.points = _by_coordinates(results) if self.is_placed else _by_travel_time(results.travel)
        self.lines = (
            {line.name: line.stations for line in facts.today.lines}
            if facts.today
            else {"Base route": facts.base_route}
        )

    def stops(self, names: Iterable[str]) -> list[int]:
        """Less any stop where lines only meet, whose place is not kept."""
        return [self.names.index(name) for name in names if name in self.names]

    def draw_lines(self, axes: Axes, colours: Sequence[str] = ("#c4c4c4",), labelled: bool = False) -> None:
        width = 5 if self.is_small else 3 if len(self.names) <= 100 else 1.5
        for (name, stations), colour in zip(self.lines.items(), cycle(colours), strict=False):
            label = f" {textwrap.shorten(name, 40, placeholder='…')}" if labelled else None  # a leading _ would hide it
            axes.plot(
                *self.points[self.stops(stations)].T,
                color=colour,
                linewidth=width,
                solid_joinstyle="round",
                label=label,
            )
        axes.set_aspect("equal", adjustable="datalim")
        room = 0.06 * np.ptp(self.points, axis=0).max()  # for names
        axes.update_datalim([self.points.min(axis=0) - room, self.points.max(axis=0) + room])

    def draw_stations(self, axes: Axes, colours: Sequence[str]) -> None:
        size = 13 if self.is_small else 4 if len(self.names) <= 100 else 2.5
        (east, north), edge = self.points.T, 1 if self.is_small else 0.4
        axes.scatter(east, north, s=size**2, c=list(colours), edgecolors="black", linewidths=edge, zorder=3)
        for number, (east, north) in enumerate(self.points, 1) if self.is_small else ():
            axes.text(east, north, str(number), ha="center", va="center_baseline", fontsize=8, zorder=4)

    def name(self, axes: Axes, stops: Iterable[int]) -> None:
        """In the order given, passing over any that would stand on an earlier one."""
        extent, middle = np.ptp(self.points, axis=0).max() or 1.0, self.points.mean(axis=0)
        taken: list[Floats] = []
        for stop in stops if not self.is_small else ():
            point = self.points[stop]
            if all((np.abs(point - other) > (0.28 * extent, 0.055 * extent)).any() for other in taken):
                taken.append(point)
                text, rise = (
                    textwrap.shorten(self.names[stop], 26, placeholder="…"),
                    6 if point[1] >= middle[1] else -11,
                )
                box = {"facecolor": "white", "alpha": 0.75, "pad": 0.5, "linewidth": 0}
                axes.annotate(
                    text, point, (0, rise), textcoords="offset points", ha="center", fontsize=7.5, bbox=box, zorder=5
                )

    def add_key(self, figure: Figure) -> None:
        for number, name in enumerate(self.names, 1) if self.is_small else ():
            figure.axes[0].plot([], [], " ", label=textwrap.fill(f"{number}  {name}", 46, max_lines=2, placeholder="…"))
        if figure.axes[0].get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=2, handlelength=1 if len(self.lines) > 1 else 0)


def _by_coordinates(results: Results) -> Floats:
    east, north = np.array([(station.longitude, station.latitude) for station in results.facts.stations]).T
    east = (east - east[0] + 180) % 360 * np.cos(np.radians(north.mean()))
    return _KILOMETRES_A_DEGREE * np.column_stack([east - east.mean(), north - north.mean()])


def _by_travel_time(minutes: Floats) -> Floats:
    """Classical scaling: the flat layout whose distances best fit the times."""
    centring = np.eye(len(minutes)) - 1 / len(minutes)
    values, vectors = np.linalg.eigh(-0.5 * centring @ ((minutes + minutes.T) / 2) ** 2 @ centring)
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, :-3:-1]
