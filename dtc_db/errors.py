"""Errors whose message is meant for the user: one line with the cause and the way out."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES_LISTED = 12


class TesterError(Exception):
    """Base of every expected failure. The command line prints it and exits with `exit_code`."""

    __test__ = False  # pytest would collect it by its name
    exit_code = 1


class InputError(TesterError, ValueError):
    """A wrong name, option or file."""

    exit_code = 2


class StorageError(TesterError):
    """The job history or another stored file cannot be read or written."""

    exit_code = 2


def unknown_name(kind: str, name: str, known: Iterable[str], way_out: str = "") -> InputError:
    """The error for a name that is not among `known`, with the likeliest choices."""
    choices = list(known)
    if 0 < len(choices) <= _MOST_CHOICES_LISTED:
        hint = f"Choose from: {', '.join(choices)}."
    elif close := get_close_matches(name.lower(), choices, n=3):
        hint = f"Did you mean {' or '.join(close)}?"
    else:
        hint = ""
    return InputError(" ".join(part for part in (f"Unknown {kind} {name!r}.", hint, way_out) if part))
