"""Against each release's own code, taken from the repository's history."""

import io
import os
import shutil
import subprocess
import tarfile

import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml

from running import ROOT, snakemake
from town import LINES, write_town

RELEASES = ["869ed2d"]
RELEASES_WITH_LINES = ["6abddea"]
STUDY = {
    "study": {"hours": 6},
    "grid": {"distributions": ["normal", "neg_weibull"], "sigmas": [0.5], "capacities": [40], "dynamic_shares": [0.2]},
    "forecasts": ["previous_hour", "history_mean"],
    "analysis": {"history_hours": 4, "resamples": 200},
}


def checkout(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        assert not os.environ.get("CI"), "CI must have the whole history"
        pytest.skip(f"this copy's history lacks commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.slow
def test_a_releases_folder_is_completed_with_the_same_tables(release, tmp_path):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(STUDY))
    # On so small a study, running the old planner uncompiled is quicker than compiling it.
    snakemake(tmp_path, root=checkout(release, tmp_path / "old"), env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    results, released = tmp_path / "results", shutil.copytree(tmp_path / "results", tmp_path / "released")
    shutil.rmtree(results / "runs/normal")
    (results / "UNFINISHED.txt").touch()

    snakemake(tmp_path, target="all")
    assert (results / "report.html").exists() and not (results / "UNFINISHED.txt").exists()
    names = [path.relative_to(released) for path in released.glob("tables/*.parquet")]
    assert len(names) == 19
    for name in [*names, "study/demand.parquet", "study/travel_times.parquet"]:
        before = pq.read_table(released / name)
        assert pq.read_table(results / name, columns=before.column_names).equals(before), name
    for path in released.glob("runs/**/*.parquet"):
        assert (results / path.relative_to(released)).exists()


@pytest.mark.parametrize("release", RELEASES_WITH_LINES)
@pytest.mark.slow
def test_a_releases_study_of_todays_lines_is_completed_with_the_same_plans(release, tmp_path):
    write_town(tmp_path, network={"lines": "lines.csv"}, forecasts=[{"name": "adaptive", "hedge": True}])
    (tmp_path / "lines.csv").write_text(LINES)
    snakemake(tmp_path, root=checkout(release, tmp_path / "old"))
    results, released = tmp_path / "results", shutil.copytree(tmp_path / "results", tmp_path / "released")

    snakemake(tmp_path, target="all")
    assert (results / "report.html").exists() and (results / "plans/timetable.csv").exists()
    assert pd.read_parquet(released / "tables/ladder.parquet").weighted_gain_minutes.max() > 0
    for path in released.glob("tables/*.parquet"):
        before = pd.read_parquet(path)
        after = pd.read_parquet(results / "tables" / path.name, columns=list(before))
        # Riders may be added up in another order, which moves the last digits.
        pd.testing.assert_frame_equal(after, before, rtol=1e-9, atol=1e-9, obj=path.name)
