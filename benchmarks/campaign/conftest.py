import pytest

from benchmarks.campaign.table import read_rows


def pytest_addoption(parser):
    parser.addoption("--new-table", action="store_true", help="do not compare with docs/faults.md")


@pytest.fixture(scope="session", autouse=True)
def tester_home(tmp_path_factory):
    """One job history for each worker, away from the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TESTER_HOME", str(tmp_path_factory.mktemp("tester-home")))
        patch.delenv("TESTER_DB", raising=False)
        yield


@pytest.fixture(scope="session")
def committed_rows(request):
    return None if request.config.getoption("--new-table") else read_rows()
