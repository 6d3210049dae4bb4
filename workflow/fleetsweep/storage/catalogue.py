"""The files that a finished study has, beyond those that its solves need."""

RUNS = "tables/runs.parquet"
FORECAST_RUNS = "tables/forecast_runs.parquet"
BASELINE_RUNS = "tables/baseline_runs.parquet"
COLLECTED = [RUNS, FORECAST_RUNS, BASELINE_RUNS]

MEASURES = ("loss_minutes", "loss_percent", "gain_minutes", "gain_percent")
TABLES = (
    "summary",
    "requirement",
    "gain_split",
    "forecasts",
    "smallest_gain",
    "trip_time",
    *MEASURES,
    "versus_normal",
    "rank_correlations",
    "errors",
    "moments",
    "buses",
    "routes",
)
FIGURES = (
    "loss_against_rmsne",
    "gain_split",
    *MEASURES,
    "smallest_gain",
    "network",
    "stations",
    "forecast_errors",
    "noise_densities",
)
ANSWER = "answer.txt"
TABLE_FILES = [f"tables/{name}.{kind}" for name in TABLES for kind in ("parquet", "csv", "tex")] + [ANSWER]
FIGURE_FILES = [f"figures/{name}.{kind}" for name in FIGURES for kind in ("png", "pdf")]
REPORT = "report.html"
PROVENANCE = "provenance.json"
