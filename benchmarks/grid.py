"""The quick study and the paper's whole grid, from nothing, on 2 cores, beside the first release."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from benchmarks.common import OUTPUT, ROOT, full_studies, timed
from fleetsweep.config.loading import load_study_file

FIRST_RELEASE = "869ed2d"
_COMPILE = "import fleetsweep, matplotlib.pyplot; fleetsweep.plan_fleet([[0, 1], [1, 0]], [[0, 1], [0, 0]], 1, 2, 1)"


def run_study(
    name: str, settings: dict[str, Any], *options: str, root: Path = ROOT, afresh: bool = True
) -> tuple[float, float, Path]:
    """Seconds, the megabytes of the largest process, and the results folder."""
    folder = OUTPUT / name
    if afresh:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    (folder / "study.yaml").write_text(json.dumps(settings | {"results": "results"}))
    subprocess.run([sys.executable, "-c", _COMPILE], cwd=root / "workflow", check=True)
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", root / "Snakefile", "--configfile", "study.yaml"]
    return *timed(*snakemake, "--cores", 2, *options, cwd=folder), folder / "results"


def first_release() -> Path | None:
    folder = OUTPUT / FIRST_RELEASE
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"The first release is left out: this copy's history lacks commit {FIRST_RELEASE}.")
        return None
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def changed_tables(results: Path, released: Path) -> list[str]:
    """Those in which a released column has another value."""
    tables = {path.name: pq.read_table(path) for path in released.glob("tables/*.parquet")}
    return [
        name
        for name, old in tables.items()
        if (results / "tables" / name).read_bytes() != (released / "tables" / name).read_bytes()  # NaN equals nothing
        and not pq.read_table(results / "tables" / name, columns=old.column_names).equals(old)
    ]


def job_costs(results: Path) -> pd.DataFrame:
    """From Snakemake's own benchmark files."""
    paths = sorted((results / "benchmarks").rglob("*.tsv"))
    jobs = pd.concat([pd.read_csv(path, sep="\t") for path in paths], ignore_index=True)
    steps = [path.relative_to(results / "benchmarks").parts[0].removesuffix(".tsv") for path in paths]
    return jobs.groupby(steps).agg(
        jobs=("s", "size"), total_s=("s", "sum"), longest_s=("s", "max"), mb=("max_rss", "max")
    )


def as_released(settings: dict[str, Any]) -> dict[str, Any]:
    """Without the forecaster that the first release lacks."""
    return settings | {"forecasts": [given for given in settings["forecasts"] if given["name"] != "adaptive"]}


def main() -> None:
    release = first_release()
    for name, config in ({"quick": load_study_file([ROOT / "config.yaml"])} | full_studies()).items():
        settings = config.as_settings()
        seconds, megabytes, results = run_study(name, as_released(settings))
        status = pd.read_parquet(results / "tables/runs.parquet", columns=["status"]).status.value_counts().to_dict()
        print(f"{name}: {seconds:.0f} s, largest process {megabytes:.0f} MB, rows {status}")
        print(job_costs(results).round(1).to_string(), flush=True)
        if release:
            before, _, released = run_study(f"{name}-{FIRST_RELEASE}", as_released(settings), root=release)
            print(f"{FIRST_RELEASE}: {before:.0f} s, {before / seconds:.2f}× as long")
            print(f"tables that differ: {changed_tables(results, released)}")
        print(f"adding adaptive, plain and hedged: {run_study(name, settings, afresh=False)[0]:.0f} s", flush=True)


if __name__ == "__main__":
    main()
