import pytest

from tests.support.processes import serving


@pytest.fixture(scope="session")
def api(compiled):
    """The embedded service, over real HTTP."""
    with serving(EBAS_WORKERS=1, EBAS_MAX_UPLOAD_BYTES=3_000_000, EBAS_MAX_POINTS=50_000) as service:
        yield service
