"""Multipart bodies, spooled to one temporary file as they arrive, however many parts they have."""

import hashlib
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from tempfile import NamedTemporaryFile
from typing import IO

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from app.api.problems import ProblemError
from app.batches.spool import Piece
from solver.exceptions import InputError

_BUFFER, _LONGEST_FIELD, _LONGEST_HEADERS = 2**19, 2**20, 2**13


@dataclass(frozen=True)
class Part:
    name: str
    filename: str | None
    piece: Piece


class Form:
    def __init__(self, spool: IO[bytes], names: Sequence[str], most_files: int) -> None:
        self.spool, self.parts = spool, list[Part]()
        self._names, self._most_files = names, most_files
        self._headers, self._digests = bytearray(), list[tuple[str, bytes]]()
        self._digest, self._start = hashlib.sha256(), 0
        self.is_whole = False

    def files(self) -> list[Part]:
        files = [part for part in self.parts if part.name == "file"]
        if not files or any(part.filename is None for part in files):
            detail = "Send each lightcurve as a file in a part named 'file', as in curl -F file=@star.dat."
            raise InputError("invalid_request", detail)
        return files

    def part(self, name: str) -> Part | None:
        """A browser sends a field that was left blank as an empty one, which counts as none."""
        found = [part for part in self.parts if part.name == name]
        if len(found) > 1:
            raise InputError("invalid_request", f"The part {name!r} is given twice.")
        return found[0] if found and found[0].piece.size else None

    def text(self, name: str) -> str | None:
        part = self.part(name)
        if part and part.piece.size > _LONGEST_FIELD:
            raise InputError("invalid_request", f"The part {name!r} is over {_LONGEST_FIELD} bytes.")
        return part.piece.read(self.spool).decode("utf-8-sig", errors="replace") if part else None

    def fingerprint(self) -> str:
        """Of the parts, and not of the body, whose boundary differs each time that it is sent."""
        ordered = sorted(self._digests, key=lambda pair: pair[0])
        return hashlib.sha256(b"".join(digest for _, digest in ordered)).hexdigest()

    def parser(self, boundary: bytes) -> MultipartParser:
        return MultipartParser(
            boundary,
            {
                "on_header_field": self._add_to_headers,
                "on_header_value": self._add_to_headers,
                "on_header_end": lambda: self._headers.extend(b"\n"),
                "on_part_data": self._add_data,
                "on_part_end": self._end_part,
                "on_end": lambda: setattr(self, "is_whole", True),
            },
        )

    def _add_to_headers(self, data: bytes, start: int, end: int) -> None:
        self._headers += data[start:end]
        if len(self._headers) > _LONGEST_HEADERS:
            raise FormParserError("a part's headers are too long")

    def _add_data(self, data: bytes, start: int, end: int) -> None:
        self.spool.write(data[start:end])
        self._digest.update(data[start:end])

    def _end_part(self) -> None:
        field = b"content-disposition"
        lines = [
            line[len(field) :] for line in bytes(self._headers).split(b"\n") if line.lower().startswith(field)
        ]
        _, options = parse_options_header(lines[0] if lines else None)
        name, filename = options.get(b"name", b"").decode(errors="replace"), options.get(b"filename")
        if name not in self._names:
            raise InputError(
                "invalid_request", f"Unknown part {name[:40]!r}. The parts are {', '.join(self._names)}."
            )
        if len(self.parts) >= self._most_files + len(self._names):
            raise InputError("too_large", f"There are over {self._most_files} files. Send fewer at a time.")
        piece = Piece(self._start, self.spool.tell() - self._start)
        self.parts.append(Part(name, None if filename is None else filename.decode(errors="replace"), piece))
        label = repr((name, filename if name == "file" else None)).encode()
        self._digests.append((name, label + self._digest.digest()))
        self._headers, self._digest, self._start = bytearray(), hashlib.sha256(), self.spool.tell()


@asynccontextmanager
async def read_form(request: Request, names: Sequence[str], most_files: int) -> AsyncIterator[Form]:
    _, options = parse_options_header(request.headers.get("content-type"))
    with NamedTemporaryFile(prefix="ebas-") as spool:
        form, pending = Form(spool, names, most_files), bytearray()
        try:
            if not options.get(b"boundary"):
                raise FormParserError("the Content-Type gives no boundary")
            parser = form.parser(options[b"boundary"])
            async for chunk in request.stream():
                pending += chunk
                if len(pending) > _BUFFER or not chunk:
                    await run_in_threadpool(parser.write, bytes(pending))
                    pending.clear()
            if not form.is_whole:
                raise FormParserError("it ends before its last boundary")
        except FormParserError as error:
            raise ProblemError(400, "bad_request", f"The multipart body is malformed: {error}.") from None
        spool.flush()
        yield form
