import gc
import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from nems_ethanol.case import build
from nems_ethanol.case.tables.frame import Findings
from nems_ethanol.cli.main import main
from nems_ethanol.files.shipped import INPUTS

UNCHANGING = (INPUTS.resolve(), Path(__file__).resolve().parent / "stored")
# These begin first, so that neither worker is left waiting for one of them at the end.
SLOW_FILES = ("test_engines", "test_ensemble_workers", "test_pages", "test_manual", "test_ensemble_draws")
# These read `markets.run` for most of the shipped scenarios, so one worker takes them all.
SCENARIO_FILES = (
    "test_engines",
    "test_equilibrium",
    "test_scenarios",
    "test_cellulosic",
    "test_low_carbon_reference",
    "test_compare",
    "test_compare_answers",
)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would begin with the files that have the most tests.


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """With `--dist loadgroup`, a file stays on one worker, so what its tests share is worked out once."""
    if config.getoption("loadgroup", False):
        items.sort(key=lambda item: item.path.stem not in SLOW_FILES)
        for item in items:
            name = item.path.stem
            item.add_marker(pytest.mark.xdist_group("scenarios" if name in SCENARIO_FILES else name))


def pytest_collection_finish():
    # Pyomo makes objects by the million, and the collector would search all the libraries' again and again.
    gc.freeze()
    gc.set_threshold(100_000)


def remembering(step, file_of):
    """A step of building a table, which is taken only once for a shipped or stored file and a frame."""
    remembered = {}

    def once(*arguments):
        *given, frame, findings = arguments
        file = Path(file_of(*given))
        if set(UNCHANGING).isdisjoint(file.parents):
            return step(*arguments)
        fitted = (frame.years, frame.run, frame.dollar_year, frame.vocabulary.divisions)
        key = (file, *fitted, *frame.price_index.items(), *frame.labels.items())
        if key not in remembered:
            found = Findings()
            remembered[key] = step(*given, frame, found), found
        result, found = remembered[key]
        findings.problems += found.problems
        findings.warnings += found.warnings
        return result

    return once


@pytest.fixture(scope="session", autouse=True)
def unchanging_tables_are_read_once():
    """Hundreds of tests load a shipped or stored case. One that a test wrote is always read afresh."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "read_rows", remembering(build.read_rows, lambda spec, path: path))
        patch.setattr(build, "resolve", remembering(build.resolve, lambda rows: rows.file))
        yield


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(capsys):
    """Run the command line in this process."""

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def own_case(tmp_path):
    """An editable copy of the reference case."""
    assert main(["init", str(tmp_path / "mine")]) == 0
    return tmp_path / "mine"
