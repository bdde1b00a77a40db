import pytest

from dtc_db.history import History


@pytest.fixture
def history():
    with History() as opened:
        yield opened
