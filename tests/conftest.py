import os

# Two workers on two cores gain nothing from more threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

import rehaband
from rehaband._virtual.band import Simulation
from rehaband._virtual.runtime import find_runtime
from tests.support import synthetic
from tests.support.data import DATA

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the public recordings are not here; set REHABAND_DATA (see docs/results.md)")
    return DATA


@pytest.fixture(scope="session")
def shoulder():
    return rehaband.shoulder_sets()


@pytest.fixture(scope="session")
def unseen(shoulder):
    """The left arm's seven sets of the person whom `model` has not seen."""
    return [entry for entry in shoulder if entry.subject == "s10" and entry.recording.side == "left"]


@pytest.fixture(scope="session")
def model(shoulder):
    return rehaband.train([entry for entry in shoulder if entry.subject != "s10"])


@pytest.fixture(scope="session")
def model_file(model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.json"
    model.save(path)
    return path


@pytest.fixture(scope="session")
def full_model():
    """The thesis's size, on made-up data: 154 features, 24 labels, all three sensors."""
    return synthetic.full_model()


@pytest.fixture(scope="session")
def micropython():
    runtime = find_runtime()
    if not runtime.is_micropython:
        pytest.skip("there is no MicroPython for this platform")
    return runtime


@pytest.fixture
def virtual(micropython):
    with Simulation() as simulation:
        yield simulation
