"""The stored form of a parsed lightcurve: a compressed NumPy archive with a version, and no pickle.

A solution's outliers are positions in the lightcurve as it was read. Readers change, so the points are
kept, and never read again from the upload.
"""

from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
from numpy.typing import NDArray

from solver.data.digests import file_sha256, with_file_sha256
from solver.data.lightcurve import Lightcurve
from solver.data.velocities import Velocities
from solver.solution import InputReport

_VERSION = 1
_WORTH_COMPRESSING = 256  # bytes


def encode(lightcurve: Lightcurve) -> bytes:
    labels = _indexed("band", lightcurve.band)
    if lightcurve.origin is not None:
        labels |= _indexed("origin", lightcurve.origin)
    if lightcurve.crowding is not None:
        labels["crowding"] = lightcurve.crowding
    if (velocities := lightcurve.velocities) is not None:
        labels["velocities"] = np.stack([velocities.time, velocities.value, velocities.error, velocities.set])
    if sha256 := file_sha256(lightcurve):
        labels["sha256"] = np.frombuffer(bytes.fromhex(sha256), dtype=np.uint8)
    return _as_npz(
        version=np.array(_VERSION),
        points=np.stack([lightcurve.time, lightcurve.value, lightcurve.error]),
        input=np.frombuffer(lightcurve.input.model_dump_json().encode(), dtype=np.uint8),
        **labels,
    )


def _as_npz(**arrays: NDArray[Any]) -> bytes:
    """As `np.savez_compressed`, which offers no quicker level of compression."""
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            member = BytesIO()
            np.lib.format.write_array(member, array, allow_pickle=False)
            kind = ZIP_DEFLATED if member.tell() > _WORTH_COMPRESSING else ZIP_STORED
            archive.writestr(f"{name}.npy", member.getbuffer(), kind, compresslevel=1)
    return content.getvalue()


def _indexed(kind: str, labels: NDArray[np.str_]) -> dict[str, NDArray[Any]]:
    names, index = np.unique(labels, return_inverse=True)
    return {f"{kind}_names": names, f"{kind}_index": index.astype(np.min_scalar_type(len(names)))}


def decode(stored: bytes) -> Lightcurve:
    with np.load(BytesIO(stored), allow_pickle=False) as archive:
        if archive["version"] != _VERSION:
            raise ValueError(f"The points were stored in form {archive['version']}, by a later EBAS.")
        time, value, error = archive["points"]
        band = archive["band_names"][archive["band_index"]]
        origin = archive["origin_names"][archive["origin_index"]] if "origin_names" in archive else None
        crowding = archive.get("crowding")
        velocities = None
        if (rows := archive.get("velocities")) is not None:
            velocities = Velocities(rows[0], rows[1], rows[2], rows[3].astype(np.int64))
        report = InputReport.model_validate_json(archive["input"].tobytes())
        sha256 = archive["sha256"].tobytes().hex() if "sha256" in archive else None
    return with_file_sha256(
        Lightcurve(time, value, error, band, report, origin, crowding, velocities), sha256
    )
