import os
import shutil
import subprocess
import sys

import pytest

from fleetsweep.planning import compiler
from running import ROOT

SCRIPT = """
import fleetsweep
from fleetsweep.planning.paper.kernels.ascent import tighten
plan = fleetsweep.plan_fleet([[0, 5], [5, 0]], [[0, 1], [0, 0]], 10, 2, 0.5)
print(plan.trip_minutes, len(tighten.stats.cache_misses))
"""


@pytest.mark.slow
def test_jobs_starting_at_once_on_a_read_only_install_compile_once(tmp_path):
    package = tmp_path / "site/fleetsweep"
    shutil.copytree(ROOT / "workflow/fleetsweep", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "planning/paper/kernels/__pycache__").touch()  # permissions would not stop root
    environment = os.environ | {"PYTHONPATH": str(package.parent), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    jobs = [subprocess.Popen([sys.executable, "-c", SCRIPT], env=environment, stdout=subprocess.PIPE) for _ in range(3)]
    assert sorted(job.communicate()[0].split() for job in jobs) == [[b"7.5", b"0"], [b"7.5", b"0"], [b"7.5", b"1"]]
    assert list(tmp_path.glob("cache/fleetsweep/**/*.nbc"))


def test_a_second_kind_of_processor_compiles_under_the_lock_too(tmp_path, monkeypatch):
    locks = []
    monkeypatch.setattr(compiler, "cache_folder", lambda kernels: tmp_path)
    monkeypatch.setattr(compiler.fcntl, "flock", lambda *arguments: locks.append(compiler.llvm.get_host_cpu_name()))
    for processor in ("znver3", "znver3", "skylake", "skylake", "znver3"):
        monkeypatch.setattr(compiler.llvm, "get_host_cpu_name", lambda processor=processor: processor)
        with compiler.one_compiler_at_a_time(tmp_path):
            pass
    assert locks == ["znver3", "skylake"]
