import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder that holds mitdb, nstdb, bidmc and welltory."""
    folder = os.environ.get("PULSEGATE_DATA")
    if folder and Path(folder, "mitdb").is_dir():
        return Path(folder).resolve()
    reason = "PULSEGATE_DATA does not name a folder of public recordings (see docs/accuracy.md)"
    if folder and os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
