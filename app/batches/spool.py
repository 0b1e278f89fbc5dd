"""A temporary file that holds many pieces end to end, so that a batch need not be in memory."""

from dataclasses import dataclass
from typing import IO


@dataclass(frozen=True)
class Piece:
    start: int
    size: int

    def read(self, spool: IO[bytes]) -> bytes:
        spool.seek(self.start)
        return spool.read(self.size)


def append(spool: IO[bytes], content: bytes) -> Piece:
    start = spool.seek(0, 2)
    spool.write(content)
    return Piece(start, len(content))
