"""Failures of the link, of an ECU, and of a safety rule."""

from dtc_db.errors import InputError, StorageError, TesterError

__all__ = ["EcuError", "InputError", "LinkError", "SafetyError", "StorageError", "TesterError"]


class LinkError(TesterError):
    """The adapter, socket or bus cannot be opened, or stopped working."""

    exit_code = 3


class EcuError(TesterError):
    """An ECU was silent, refused a request, or cut its answer short."""

    exit_code = 3


class SafetyError(TesterError):
    """A safety rule stopped the operation."""

    exit_code = 4
