import gc
import os
from pathlib import Path

import pytest
from amaranth import Elaboratable
from hypothesis import settings

# The workers already fill the processors, so a pool of threads in each would only spin.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each file on one worker, and start with the longest work.

    A file's tests share compiled cores, so a second worker would wait for the first one's build
    and then elaborate the design again. The quick files come last, and even out the workers.
    Of those, some cores' come early: they need no monitor's twin, which one worker is compiling.
    """
    for item in items:
        if not any(map(item.get_closest_marker, ("xdist_group", "independent"))):
            item.add_marker(pytest.mark.xdist_group(item.nodeid.partition("::")[0]))
    order = ("slow", "first", "independent")
    cores = ("dsp", "eeg", "sensors", "sequencer", "spectral")
    early = ("tests/acceptance/", *(f"tests/gateware/{folder}/" for folder in cores))
    items.sort(
        key=lambda item: not (item.get_closest_marker("slow") or item.nodeid.startswith(early))
    )
    items.sort(key=lambda item: [not item.get_closest_marker(name) for name in order])


def pytest_collection_finish():
    """Amaranth makes many small objects. Spare the collector its walks over every library."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def unbuilt_cores(monkeypatch):
    """For a test that only reads a design's ports or pins, or has it refused when half made.

    Each core is excused as it is made. A filter would not do: Amaranth warns when the core is
    collected, during some later test. Its own ``# amaranth:`` comment does not reach inner cores.
    """
    make = Elaboratable.__new__

    def make_excused(cls, *arguments, src_loc_at=0, **options):
        core = make(cls, *arguments, src_loc_at=src_loc_at + 1, **options)
        assert core._MustUse__used is False
        core._MustUse__used = True
        return core

    monkeypatch.setattr(Elaboratable, "__new__", staticmethod(make_excused))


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
