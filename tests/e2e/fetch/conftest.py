import pytest

from archive import Archive


@pytest.fixture
def archive():
    server = Archive()
    yield server
    server.close()
