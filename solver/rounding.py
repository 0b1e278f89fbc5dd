"""Numbers for people."""

import math

from solver.solution import Quantity


def format_quantity(quantity: Quantity) -> str:
    """Rounded to two figures of its error."""
    if not quantity.error:
        return f"{quantity.value:.6f}".rstrip("0").rstrip(".")
    decimals = min(max(1 - math.floor(math.log10(quantity.error)), 0), 12)
    return f"{quantity.value:.{decimals}f} ± {quantity.error:.{decimals}f}"
