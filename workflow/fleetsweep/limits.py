"""The largest problem that the planner takes. docs/performance.md has the measurements behind these."""

MOST_STATIONS = 10
MOST_BUSES = 200
MOST_SCENARIOS = 200
