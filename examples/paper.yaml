# The full grid of Peled et al., on the built-in synthetic city (their Copenhagen data is not public).
network:
  stations: 6
study: {start: 2018-12-01, end: 2018-12-21, hours: 100, seed: 0}
fleet: {sizing: history, max_buses: 40, busiest_hours: 100, overflow_minutes: 60}
grid:
  distributions: [normal, uniform, exponential, neg_exponential, weibull, neg_weibull]
  sigmas: [0.5, 1, 2, 3]
  capacities: [10, 20, 30, 40]
  dynamic_shares: [0.1, 0.2, 0.3, 0.4]
forecasts: [adaptive, {name: adaptive, hedge: true}]
results: ../results/paper
