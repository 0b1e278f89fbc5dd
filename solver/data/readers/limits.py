"""How much a lightcurve may ask of the machine, read from EBAS_… variables."""

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

from solver.exceptions import InputError

MAX_COLUMNS = 500
_CELLS_A_POINT = 30
# A larger file is given more time in proportion to its size, and more memory as the square root.
_SMALL_FILE = 10**6  # bytes


class Limits(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="EBAS_", env_ignore_empty=True, frozen=True)

    max_upload_bytes: int = Field(default=100 * 2**20, ge=1)
    max_unpacked_bytes: int = Field(default=250 * 2**20, ge=1)
    max_nesting: int = Field(default=2, ge=0)
    max_points: int = Field(default=1_000_000, ge=1)
    max_read_seconds: float = Field(default=8, gt=0, le=1e5)
    max_read_memory_bytes: int = Field(default=650 * 10**6, ge=1, le=10**13)

    def read_seconds(self, size: int) -> float:
        """The CPU time that reading a file of so many bytes may take."""
        return self.max_read_seconds * max(1, size / _SMALL_FILE)

    def read_memory_bytes(self, size: int) -> int:
        """The memory that reading a file of so many bytes may add to its process."""
        return int(self.max_read_memory_bytes * max(1, size / _SMALL_FILE) ** 0.5)

    def check_upload(self, size: int) -> None:
        if size > self.max_upload_bytes:
            raise InputError(
                "too_large",
                f"The file is over the limit of {self.max_upload_bytes} bytes (EBAS_MAX_UPLOAD_BYTES).",
            )

    def check_unpacked(self, size: int) -> None:
        if size > self.max_unpacked_bytes:
            raise InputError(
                "too_large_unpacked",
                f"The file unpacks to over {self.max_unpacked_bytes} bytes (EBAS_MAX_UNPACKED_BYTES).",
            )

    def check_table(self, rows: int, columns: int = 1) -> None:
        if rows > self.max_points:
            raise InputError(
                "too_many_points",
                f"There are over {self.max_points} points, which is the limit (EBAS_MAX_POINTS).",
            )
        if columns > MAX_COLUMNS:
            raise InputError(
                "too_many_columns",
                f"There are {columns} columns; the limit is {MAX_COLUMNS}. Give each point a row of its own.",
            )
        self.check_cells(rows * columns)

    def check_cells(self, cells: int) -> None:
        if cells > _CELLS_A_POINT * max(self.max_points, 100_000):
            raise InputError(
                "too_many_points",
                f"There are over {_CELLS_A_POINT} cells for each point allowed (EBAS_MAX_POINTS). "
                "Remove the columns that are not needed.",
            )
