"""SHA-256 digests that say which data were fitted."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from solver.data.lightcurve import Lightcurve


def sha256_of(contents: Iterable[bytes]) -> str:
    """Of these files end to end, as `cat FILES | sha256sum` prints it."""
    digest = hashlib.sha256()
    for content in contents:
        digest.update(content)
    return digest.hexdigest()


def with_file_sha256(lightcurve: Lightcurve, sha256: str | None) -> Lightcurve:
    """Marked as read from the file that has this digest, if there was one."""
    return replace(lightcurve, digests=(sha256, points_sha256(lightcurve)) if sha256 else None)


def file_sha256(lightcurve: Lightcurve) -> str | None:
    """None if it came from no file, or if its points have been changed since they were read."""
    of_file, of_points = lightcurve.digests or (None, None)
    return of_file if of_file and of_points == points_sha256(lightcurve) else None


def points_sha256(lightcurve: Lightcurve) -> str:
    columns = [lightcurve.time, lightcurve.value, lightcurve.error]
    if (velocities := lightcurve.velocities) is not None:
        columns += [velocities.time, velocities.value, velocities.error]
    origins = [] if lightcurve.origin is None else lightcurve.origin.tolist()
    labels = "\0".join([lightcurve.photometry, *lightcurve.band.tolist(), *origins])
    return sha256_of(
        [np.concatenate(columns).astype("<f8").tobytes(), labels.encode(errors="backslashreplace")]
    )
