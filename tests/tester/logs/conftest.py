import pytest

from tester.logs.health import decode_log
from tests.support.logs import candump, frames


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes as a file."""

    def save(content):
        path = tmp_path / "capture"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def decoded(saved):
    """The health check of frames written as "7E0#0213B0 7E8#025300"."""
    return lambda text, **options: decode_log(saved(candump(frames(text))), **options)
