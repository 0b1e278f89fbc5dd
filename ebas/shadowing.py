"""The library's code is in a package called `solver`, a name that a user's own module may well have."""

import sys
from importlib.util import find_spec
from pathlib import Path


def check_solver_is_ours() -> None:
    """Raise ImportError, naming the file, if `import solver` would give another's. That is not run."""
    loaded = sys.modules.get("solver")
    spec = loaded.__spec__ if loaded else find_spec("solver")
    found = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
    ours = Path(__file__).resolve().parents[1] / "solver"
    if found and Path(found).resolve().parent != ours:
        raise ImportError(
            f"{found} hides EBAS's own package `solver`, which is in {ours}. Rename it, or move it away from "
            "your program's folder.",
            name="solver",
            path=found,
        )
