# The whole of Bengaluru's metro, against its own timetable. bengaluru.yaml says where to get the two files.
demand:
  path: data/stationpair-hourly.parquet
  columns: {date: Date, hour: Hour, origin: Origin Station, destination: Destination Station, count: Ridership}
  aliases: {Pantharapalya - Nayandahalli: Nayandahalli}
  note: >-
    Ridership: BMRCL (ODbL), August 2025, via Vonter/bmrcl-ridership-hourly; its hour appears to be that of exit, not
    of entry. Timetable: bengawalk/gtfs-blr, from 2024. 1,600 places a train is an assumption.
network:
  stations: all
  gtfs: data/gtfs.zip
  lines: gtfs
  routes: [short_turn, through]
  transfer_minutes: 5
  layover_minutes: 3
study: {start: 2025-08-12, end: 2025-08-18, hours: 100, seed: 0}
grid:
  distributions: [normal, exponential, neg_exponential]
  sigmas: [0.1, 0.5]
  capacities: [1600]
  dynamic_shares: [0.1, 0.3]
forecasts: [history_mean, adaptive, {name: adaptive, hedge: true, scenarios: 6}]
solver: {hours_per_job: 50}
results: ../results/bengaluru-network
