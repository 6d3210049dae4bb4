"""The largest problem that the planner takes. docs/performance.md has the measurements behind these."""

MOST_STATIONS = 10
MOST_BUSES = 200
MOST_SCENARIOS = 200
MOST_LINE_STATIONS = 300  # in the lines model
MOST_STOPS = 1000  # with those where lines only meet or end
MOST_DEMAND_CELLS = 250_000_000  # hours × pairs, which are held in memory
