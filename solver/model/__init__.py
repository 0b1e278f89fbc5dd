"""The EBOP lightcurve model."""
