"""The compose file's own commands, settings and health checks, against real servers and without Docker."""

import os
import re
import subprocess

import pytest
import yaml
from sqlalchemy import make_url

from tests.support.processes import CHECKOUT, EBAS, Process, Service
from tests.support.samples import as_request, assert_solves_example
from tests.support.servers import free_port


@pytest.fixture(scope="module")
def services():
    text = (CHECKOUT / "docker-compose.yml").read_text()
    # As Compose does with an empty environment: ${NAME:-default} is the default, and $$ is $.
    return yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", text).replace("$$", "$"))["services"]


def test_only_the_api_is_published_and_all_are_watched(services):
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}
    assert {name for name in services if "healthcheck" in services[name]} == {
        "api",
        "worker",
        "postgres",
        "redis",
    }
    assert services["postgres"]["volumes"]


def test_the_commands_and_settings_solve_a_star(compiled, services, postgres, redis):
    account = services["postgres"]["environment"]
    url = make_url(services["api"]["environment"]["EBAS_DATABASE_URL"])
    assert [url.username, url.password, url.database] == [
        account[f"POSTGRES_{part}"] for part in ("USER", "PASSWORD", "DB")
    ]
    postgres.execute(f"CREATE ROLE {url.username} LOGIN")
    postgres.execute(f"CREATE DATABASE {url.database} OWNER {url.username}")
    addresses = {
        "postgres:5432": f"127.0.0.1:{postgres.port}",
        "redis://redis:6379/0": redis.new_database(),
        "0.0.0.0": "127.0.0.1",
        "8000": str(free_port()),
    }

    def local(text):
        return re.sub("|".join(map(re.escape, addresses)), lambda match: addresses[match[0]], str(text))

    def environment(name):
        path = {"PATH": f"{EBAS.parent}{os.pathsep}{os.environ['PATH']}"}
        return path | {key: local(value) for key, value in services[name]["environment"].items()}

    def start(name):
        return Process(*map(local, services[name]["command"]), **environment(name))

    def is_healthy(name):
        kind, *check = map(local, services[name]["healthcheck"]["test"])
        command = ["sh", "-c", *check] if kind == "CMD-SHELL" else check
        return subprocess.run(command, env=environment(name), timeout=60).returncode == 0

    # The worker comes first, so it has to wait for the schema.
    with start("worker") as worker:
        worker.await_log("Waiting for the database")
        assert not is_healthy("api")
        with start("api") as api, Service(api) as service:
            assert_solves_example(service.submit(as_request(), wait=60))
            assert is_healthy("api")
            assert is_healthy("worker")
