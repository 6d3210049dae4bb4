import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def external():
    """The folder of real data and reference cases, which the repository does not hold."""
    folder = os.environ.get("FLEETSWEEP_TEST_DATA")
    if not folder:
        pytest.skip("FLEETSWEEP_TEST_DATA does not name a folder of real data and reference cases")
    return Path(folder).resolve()
