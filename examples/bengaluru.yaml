# The paper's full grid on six stations of Bengaluru's metro, which lie on two crossing lines.
#
# Put two public files in examples/data/:
#   stationpair-hourly.parquet  BMRCL's hourly ridership (ODbL), from the GitHub repository
#                               Vonter/bmrcl-ridership-hourly. This study uses 1 to 18 August 2025.
#   gtfs.zip                    The timetable, from the GitHub repository bengawalk/gtfs-blr
#                               (a folder will do in place of a zip).
demand:
  path: data/stationpair-hourly.parquet
  columns: {date: Date, hour: Hour, origin: Origin Station, destination: Destination Station, count: Ridership}
  scale: 0.36 # gives the paper's fleets of 38, 19, 13 and 10 buses
  note: >-
    Ridership: BMRCL (ODbL), via Vonter/bmrcl-ridership-hourly; its hour appears to be that of exit, not of entry.
    Timetable: bengawalk/gtfs-blr.
network:
  stations:
    - Benniganahalli
    - Indiranagar
    - Jayanagar
    - Mahatma Gandhi Road
    - Nadaprabhu Kempegowda Station, Majestic
    - Yeshwantpur
  gtfs: data/gtfs.zip
study: {start: 2025-08-12, end: 2025-08-18, hours: 100, seed: 0}
forecasts: [previous_hour, last_week, history_mean, adaptive, {name: adaptive, hedge: true}]
results: ../results/bengaluru
