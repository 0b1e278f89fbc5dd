"""Which of a lightcurve's bands are fitted."""

from dataclasses import replace

import numpy as np

from solver.exceptions import InputError
from solver.lightcurve import Lightcurve
from solver.options import Options

_NOTE = "Bands that are not fitted:"


def with_chosen_bands(lightcurve: Lightcurve, options: Options) -> Lightcurve:
    """With `input.bands_used` set: the band with most points, of those that the caller allows."""
    names, sizes = np.unique(lightcurve.band, return_counts=True)
    counts: dict[str, int] = dict(zip(names.tolist(), sizes.tolist(), strict=True))
    allowed = [_find(name, counts) for name in options.bands] if options.bands and counts else list(counts)
    used = sorted(dict.fromkeys(allowed), key=lambda name: -counts[name])[:1]
    notes = [note for note in lightcurve.input.notes if not note.startswith(_NOTE)]
    if left_out := [name for name in counts if name not in used]:
        notes.append(f"{_NOTE} {', '.join(left_out)}. `bands` chooses another.")
    return replace(
        lightcurve,
        input=lightcurve.input.model_copy(update={"bands": counts, "bands_used": used, "notes": notes}),
    )


def _find(name: str, counts: dict[str, int]) -> str:
    alike = [name] if name in counts else [band for band in counts if band.lower() == name.lower()]
    if len(alike) != 1:
        raise InputError("unknown_band", f"There is no band {name!r}. The bands are {', '.join(counts)}.")
    return alike[0]
