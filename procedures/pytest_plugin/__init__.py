"""The pytest plugin: a `car` to test, and the `bench` that works it.

pytest loads this in every run, so the tester itself is imported only when a fixture is used.
"""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from procedures.bench.client import Bench
    from procedures.pytest_plugin.station import Station
    from procedures.technicians import Technician
    from tester import Car

_STATION = pytest.StashKey["Station"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("tester", "diagnostic tester")
    group.addoption(
        "--tester-link",
        default="sim",
        metavar="LINK",
        help="The car to test, as for `tester --link`. Default: a fresh simulated car for each test.",
    )
    group.addoption(
        "--tester-vehicle",
        metavar="VEHICLE",
        help="A vehicle's name or definition file. Default: toyota-hybrid.",
    )
    group.addoption("--tester-yes", action="store_true", help="Allow tests to change a real car.")
    group.addoption(
        "--tester-db", metavar="URL", help="Keep scans and the audit log here. Default: a temporary file."
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "tester(vehicle=None, faults=()): the vehicle that the test is for, and the faults it has"
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and (station := item.stash.get(_STATION, None)):
        report.sections.append(("CAN frames", station.trace()))
    return report


@pytest.fixture
def _tester_station(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator["Station"]:
    from procedures.pytest_plugin.station import Station

    with Station(request, tmp_path_factory.getbasetemp()) as station:
        request.node.stash[_STATION] = station
        yield station


@pytest.fixture
def car(_tester_station: "Station") -> "Car":
    """The connected car: fresh in process, put back afterwards when served, or real."""
    return _tester_station.car


@pytest.fixture
def bench(_tester_station: "Station") -> "Bench":
    """Works the simulated car's pedals, ignition, road and faults. On a real car the test is skipped."""
    return _tester_station.bench()


@pytest.fixture
def technician(_tester_station: "Station") -> "Technician":
    """For `run_procedure`: the simulated technician, or on a real car you, if pytest runs with -s."""
    return _tester_station.technician()
