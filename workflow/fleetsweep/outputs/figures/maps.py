"""The stations, and the routes between them."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetsweep.arrays import Floats
from fleetsweep.outputs.figures import style
from fleetsweep.outputs.results import Results

_MOST_ROUTES = 4
_KILOMETRES_A_DEGREE = 111.195


def stations(results: Results) -> Figure:
    figure = style.new_figure(f"Stations and the base route{_placing(results)}", 7.5, 6.0)
    axes, points = figure.subplots(), _positions(results)
    _draw_base(axes, results, points)
    for number, point in enumerate(points, 1):
        _draw_station(axes, number, point, "white")
    unit = "km" if _has_coordinates(results) else "minutes"
    east, north = ("East", "North") if _has_coordinates(results) else ("Distance", "Distance")
    axes.set(
        xlabel=f"{east} from the stations' centre ({unit})",
        ylabel=f"{north} from the stations' centre ({unit})",
    )
    _key(figure, results)
    return figure


def network(results: Results) -> Figure:
    routes = results.of_best_fleet("routes")
    routes = routes[~routes.is_base & (routes.hours_used > 0)].head(_MOST_ROUTES)
    rows, columns = (2, 2) if len(routes) > 2 else (1, max(1, len(routes)))
    title = f"Most-used dynamic routes under a perfect forecast\n{results.best_fleet_name}{_placing(results)}"
    figure = style.new_figure(title, 7.5, 2.0 + 3.0 * rows)
    points, names = _positions(results), _names(results)
    for place, route in enumerate(list(routes.itertuples()) or [None], 1):
        axes = figure.add_subplot(rows, columns, place)
        _draw_base(axes, results, points)
        stops = [names.index(name) for name in route.stations] if route else []
        axes.plot(*points[stops].T, color=style.BLUE, linewidth=3)
        for index, point in enumerate(points):
            _draw_station(axes, index + 1, point, style.SKY if index in stops else "white")
        if route:
            use = f"{route.hours_used} of {results.facts.hours_studied} hours, {route.mean_buses:.1f} buses on average"
            axes.set_title(f"{'–'.join(str(stop + 1) for stop in stops)}\n{use}")
        else:
            axes.set_title("None: all buses stay on the base route (grey)")
        axes.set_axis_off()
    _key(figure, results)
    return figure


def _names(results: Results) -> list[str]:
    return [station.name for station in results.facts.stations]


def _has_coordinates(results: Results) -> bool:
    return results.facts.stations[0].latitude is not None


def _placing(results: Results) -> str:
    return "" if _has_coordinates(results) else "\nNo coordinates were given: stations are placed by travel time"


def _positions(results: Results) -> Floats:
    if _has_coordinates(results):
        east, north = np.array([(station.longitude, station.latitude) for station in results.facts.stations]).T
        east = (east - east[0] + 180) % 360 * np.cos(np.radians(north.mean()))
        return _KILOMETRES_A_DEGREE * np.column_stack([east - east.mean(), north - north.mean()])
    # Classical scaling: the flat layout whose distances best fit the travel times.
    centring = np.eye(len(results.travel)) - 1 / len(results.travel)
    values, vectors = np.linalg.eigh(-0.5 * centring @ ((results.travel + results.travel.T) / 2) ** 2 @ centring)
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, :-3:-1]


def _draw_base(axes: Axes, results: Results, points: Floats) -> None:
    order = [_names(results).index(name) for name in results.facts.base_route]
    axes.plot(*points[order].T, color="#c4c4c4", linewidth=5, solid_joinstyle="round")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)


def _draw_station(axes: Axes, number: int, point: Floats, colour: str) -> None:
    axes.plot(*point, "o", color=colour, markeredgecolor="black", markersize=13)
    axes.text(point[0], point[1], str(number), ha="center", va="center_baseline", fontsize=8)


def _key(figure: Figure, results: Results) -> None:
    for number, name in enumerate(_names(results), 1):
        label = textwrap.fill(f"{number}  {name}", 46, max_lines=2, placeholder="…")
        figure.axes[0].plot([], [], " ", label=label)
    figure.legend(loc="outside lower center", ncols=2, handlelength=0)
