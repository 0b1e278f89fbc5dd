"""The two ways in which solving fails."""


class SolverError(Exception):
    """A failure with a stable `code` for programs and a `message` for people."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class InputError(SolverError, ValueError):
    """The lightcurve or the request cannot be used as it stands."""


class FitError(SolverError):
    """The input was readable, but no fit could be made of it."""
