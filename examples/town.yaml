# A made-up bus town of 18 stops and 4 lines, against the service that it has today. town/make.py wrote its files.
demand:
  path: town/trips.parquet
  note: The town is made up, and says nothing about any real network.
network:
  stations: all
  coordinates: town/stops.csv
  lines: town/lines.csv
  routes: [short_turn, through, express, direct]
study: {start: 2025-03-17, end: 2025-03-23, hours: 40}
grid:
  distributions: [normal, exponential, neg_exponential]
  sigmas: [0.2, 1]
  capacities: [50]
  dynamic_shares: [0.15, 0.3]
forecasts: [history_mean, adaptive, {name: adaptive, hedge: true}]
results: ../results/town
