"""Taking a lightcurve out of its compression, in memory and within the limits."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from io import BytesIO
from typing import IO, Any

from solver.data.readers.limits import Limits
from solver.exceptions import InputError

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
ZIP, PARQUET = b"PK\x03\x04", b"PAR1"
_LARGE = 2**19  # bytes
DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
# What file managers put into an archive unasked.
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")


def is_clutter(name: str) -> bool:
    return name.endswith("/") or bool(_CLUTTER.search(name))


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.NameToInfo


def may_be_large(content: bytes) -> bool:
    """Whether it is large, or is packed and so could be."""
    return len(content) >= _LARGE or content.startswith((ZIP, PARQUET, *_COMPRESSIONS))


def decompressed(file: IO[bytes]) -> IO[bytes]:
    """A stream of the file's content, whether it is compressed or not."""
    start = file.read(8)
    file.seek(0)
    return next((opener(file) for magic, opener in _COMPRESSIONS.items() if start.startswith(magic)), file)


def unpack(content: bytes, limits: Limits) -> bytes:
    """The innermost content. A workbook stays a zip archive."""
    for _ in range(limits.max_nesting + 1):
        try:
            inner = _open(content, limits)
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(
                "damaged_file", f"The file is compressed, but cannot be unpacked: {error}."
            ) from None
        if inner is None:
            return content
        limits.check_unpacked(len(inner))
        content = inner
    raise InputError(
        "too_deeply_nested", f"The file is packed over {limits.max_nesting} times (EBAS_MAX_NESTING)."
    )


def _open(content: bytes, limits: Limits) -> bytes | None:
    several = InputError(
        "several_files", "This is an archive of lightcurves. Send it as a batch, or send one."
    )
    if content[257:262] == b"ustar":
        raise several
    if content.startswith(tuple(_COMPRESSIONS)):
        return decompressed(BytesIO(content)).read(limits.max_unpacked_bytes + 1)
    if not content.startswith(ZIP):
        return None
    with zipfile.ZipFile(BytesIO(content)) as archive:
        # zipfile never gives more than a member's stated size.
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        if is_workbook(archive):
            return None
        if "content.xml" in archive.NameToInfo:
            raise InputError("unknown_format", "This is an OpenDocument file. Save it as xlsx or CSV.")
        names = [name for name in archive.namelist() if not is_clutter(name)]
        if len(names) != 1:
            raise several
        with archive.open(names[0]) as stream:
            return stream.read(limits.max_unpacked_bytes + 1)
