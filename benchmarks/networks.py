"""The two examples of the lines model, from nothing, on 2 cores. With `1`, also on one core, to compare the tables."""

import sys

import pandas as pd

from benchmarks.common import ROOT, bengaluru
from benchmarks.grid import changed_tables, job_costs, run_study
from fleetsweep.config.loading import load_study_file
from fleetsweep.planning.lines.planner import load_search


def main(also_on_one_core: bool) -> None:
    load_search()
    studies = {
        "town": load_study_file([ROOT / "examples/town.yaml"]),
        "bengaluru-network": bengaluru("bengaluru-network"),
    }
    for name, config in studies.items():
        if config is None:
            continue
        seconds, megabytes, results = run_study(name, config.as_settings())
        costs = job_costs(results)
        print(f"{name}: {seconds:.0f} s, largest process {max(megabytes, costs.mb.max()):.0f} MB")
        jobs = [pd.read_csv(path, sep="\t").s[0] for path in results.glob("benchmarks/runs/normal/**/*.tsv")]
        plans = (
            pd.read_parquet(results / "tables/runs.parquet", columns=["distribution"]).distribution == "normal"
        ).sum()
        print(f"{sum(jobs) / plans:.3f} s a plan under normal noise, with its job's start, its noise and its replay")
        print(
            costs.round(1).to_string(),
            pd.read_parquet(results / "tables/search_error.parquet").to_string(),
            sep="\n",
            flush=True,
        )
        if also_on_one_core:
            seconds, _, alone = run_study(f"{name}-1", config.as_settings(), "--cores", "1")
            print(f"on one core: {seconds:.0f} s; tables that differ: {changed_tables(results, alone)}")


if __name__ == "__main__":
    main(sys.argv[1:] == ["1"])
