# A fleetsweep study. As it stands, it runs on a built-in synthetic city.
# Paths start from this file's folder. After an edit:
#   fleetsweep check study.yaml    says what was found
#   fleetsweep run study.yaml      solves only what the edit touched

# demand:
#   path: trips/*.csv      # CSV, TSV, Parquet or xlsx, zipped or not; a row a trip, or hourly counts
#   columns: {time: Start Time, origin: From, destination: To}   # only if they are not recognised
#   scale: 1.0             # the share of these riders that the buses would carry

# network:
#   stations: 6            # the most active, or a list of names
#   gtfs: gtfs.zip         # or travel_times: minutes.csv, or coordinates: stations.csv
#   lines: gtfs            # or a table. Compares with today's service, on `stations: all`; without it, the paper's model

study:
  # start: 2025-08-12      # everything before it is history
  # end: 2025-08-18
  hours: 40                # drawn at random from those days; the paper has 100
  seed: 0

fleet:
  max_buses: 40            # the fleet is sized to carry history's busiest hours

grid:                      # every combination is solved for every hour
  distributions: [normal, exponential, neg_exponential]   # also uniform, weibull, neg_weibull
  sigmas: [0.02, 0.2, 1]   # σ: forecast error, in standard deviations of the demand
  capacities: [20, 40]     # γ: passengers a bus
  dynamic_shares: [0.2, 0.4]   # α: share of the buses free to change route

forecasts:                 # real forecasts to judge
  - adaptive               # history's mean, corrected by the last hours
  - {name: adaptive, hedge: true}   # the same, planned for many scenarios at once
  # - previous_hour
  # - last_week
  # - history_mean
  # - {name: mine, path: my-forecast.csv}   # hour, origin, destination, forecast

analysis:
  error_scales: [0.125, 0.25, 0.5]   # λ: each real forecast's errors are scaled by these, to find the limit
  value_of_time: 13.43     # an hour of a passenger's time
  currency: €

results: results
