"""Every setting of the API and the workers, read from EBAS_… variables."""

import re
from pathlib import Path
from typing import Self

from pydantic import Field, SecretStr, field_validator, model_validator
from sqlalchemy import URL, Engine

from solver.data.readers.limits import Limits
from store import database
from worker.processes import available_cores

PATH_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)


class Settings(Limits):
    data_dir: Path = Path("ebas-data")
    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    workers: int = Field(default_factory=available_cores, ge=1)
    time_limit_seconds: float = Field(default=600, gt=0, le=1e6)
    lease_seconds: float = Field(default=20, ge=1, le=3600)
    retention_days: float | None = Field(default=None, gt=0, le=36_500)
    max_batch_bytes: int = Field(default=2 * 2**30, ge=1)
    max_batch_files: int = Field(default=50_000, ge=1)
    max_queued: int = Field(default=100_000, ge=1)
    max_stored_bytes: int | None = Field(default=None, ge=1)
    api_keys: SecretStr | None = None
    allow_open_access: bool = False
    allowed_hosts: str = ""
    root_path: str = ""

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, path: str) -> str:
        path = path.removesuffix("/")
        if not PATH_PREFIX.fullmatch(path):
            raise ValueError("it must be a path such as /ebas, of letters, digits and - . _ ~")
        if path in ("/v1", "/page", "/docs"):
            raise ValueError("the service has routes of its own there; choose another, such as /ebas")
        return path

    @field_validator("api_keys")
    @classmethod
    def _check_api_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        pairs = _pairs(keys)
        if not all(
            re.fullmatch(r"[\w.@-]{1,100}", name) and re.fullmatch(r"[!-~]+", secret)
            for name, secret in pairs
        ):
            raise ValueError("it must be name:secret,name:secret, with no spaces in a name or a secret")
        if len({secret for _, secret in pairs}) < len(pairs):
            raise ValueError("two keys have the same secret")
        return keys

    @field_validator("database_url")
    @classmethod
    def _check_database_url(cls, url: str | None) -> str | None:
        if url is not None:
            database.parse_url(url)
        return url

    @field_validator("broker_url")
    @classmethod
    def _check_broker_url(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://", "redis+socket://")):
            raise ValueError("it must be a Redis URL, such as redis://host:6379/0")
        return url

    @model_validator(mode="after")
    def _require_a_shared_database(self) -> Self:
        # By default each process would use a file under its own working directory, and no job would run.
        if self.broker_url and not self.database_url and "data_dir" not in self.model_fields_set:
            raise ValueError("with EBAS_BROKER_URL, set EBAS_DATABASE_URL to the database that all share")
        return self

    @property
    def owners_by_secret(self) -> dict[str, str]:
        return {secret: name for name, secret in _pairs(self.api_keys)}

    @property
    def sweep_seconds(self) -> float:
        return min(self.lease_seconds / 4, 5.0)

    def connect(self) -> Engine:
        if self.database_url:
            return database.connect(database.parse_url(self.database_url))
        return database.connect(URL.create("sqlite", database=str(self.data_dir.expanduser() / "ebas.db")))


def _pairs(keys: SecretStr | None) -> list[tuple[str, str]]:
    entries = keys.get_secret_value().strip(", ").split(",") if keys else []
    return [(name, secret) for name, _, secret in (entry.strip().partition(":") for entry in entries)]
