"""Fixtures for every test: throwaway servers, and the data that lie beside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import worker  # noqa: F401  It limits BLAS to one thread, before NumPy is imported.

pytest.register_assert_rewrite("tests.support")

from tests.support.servers import Postgres, Redis  # noqa: E402

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
NO_SHARED_DATA = f"the survey data are not at {SHARED_DATA}"


def pytest_addoption(parser):
    parser.addoption("--wheel", action="store_true", help="also build, install and run the wheel")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--wheel"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("wheel")])
        items[:] = [item for item in items if not item.get_closest_marker("wheel")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))


def _fail_a_skip_in_ci(report):
    """CI can install any program that a test needs, but a clone does not come with the survey data."""
    is_skip = report.skipped and not hasattr(report, "wasxfail")
    if os.environ.get("CI") == "true" and is_skip and not report.longrepr[-1].endswith(NO_SHARED_DATA):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_outside():
    """A developer's own EBAS_DATABASE_URL must never reach a test."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.upper().startswith("EBAS_")]:
            patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip(NO_SHARED_DATA)
    return SHARED_DATA


@pytest.fixture(scope="session")
def compiled():
    """Fill the compiler's cache once, so that every process of the tests loads the same code."""
    subprocess.run([sys.executable, "-c", "from solver.pipeline import warm_up; warm_up()"], check=True)


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def redis():
    with Redis() as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    program = shutil.which("chromium") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        # Names for the tests' own servers, which the browser does not trust as it does localhost.
        names = ["--host-resolver-rules=MAP *.test 127.0.0.1", "--no-proxy-server"]
        yield playwright.chromium.launch(executable_path=program, args=names)


@pytest.fixture(params=["sqlite", "postgres"])
def empty_database(request, tmp_path):
    """The URL of a new database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/ebas.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture(scope="session", params=["sqlite", "postgres"])
def _migrated_engine(request, tmp_path_factory):
    from store import database, schema

    if request.param == "sqlite":
        url = f"sqlite:///{tmp_path_factory.mktemp('store')}/ebas.db"
    else:
        url = request.getfixturevalue("postgres").new_database()
    engine = database.connect(database.parse_url(url))
    schema.migrate(engine)
    yield engine
    engine.dispose()


@pytest.fixture
def engine(_migrated_engine):
    """A database of each kind, with the schema and no jobs."""
    with _migrated_engine.begin() as connection:
        for table in ("jobs", "batches", "uploads"):
            connection.exec_driver_sql(f"DELETE FROM {table}")
    return _migrated_engine
