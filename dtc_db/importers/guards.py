"""The limits on what is imported, checked before a parser spends time or memory on it."""

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from dtc_db.errors import InputError

MAX_TEXT_BYTES = 32_000_000
MAX_FILE_BYTES = 200_000_000  # XML files and archives
MAX_UNPACKED_BYTES = 500_000_000
MAX_UNPACKED_SHEET_BYTES = 100_000_000
MAX_ARCHIVE_MEMBERS = 10_000
MAX_LINE_CHARACTERS = 20_000
MAX_ROWS = 250_000
_MAX_PROLOG_BYTES = 1 << 20


def check_archive(archive: ZipFile, limit_bytes: int) -> None:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    members = archive.infolist()
    if len(members) > MAX_ARCHIVE_MEMBERS:
        raise InputError(f"it holds more than the limit of {MAX_ARCHIVE_MEMBERS:,} files")
    unpacked = sum(member.file_size for member in members)
    if unpacked > limit_bytes:
        raise InputError(
            f"it unpacks to {unpacked / 1e6:,.0f} MB, over the limit of {limit_bytes / 1e6:g} MB"
        )
    for member in members:
        with archive.open(member) as file:
            xml_root_tag(file)


class _RootReached(Exception):
    pass


def xml_root_tag(file: IO[bytes]) -> str | None:
    """The first tag; None if this is not XML. Refuses entity declarations, which can expand without bound."""

    def refuse(*_: object) -> None:
        raise InputError("it declares XML entities, which no diagnostic file needs. Export it again")

    def stop(tag: str, _attributes: object) -> None:
        raise _RootReached(tag)

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = stop
    head = file.read(_MAX_PROLOG_BYTES)
    try:
        parser.Parse(head, len(head) < _MAX_PROLOG_BYTES)
    except _RootReached as root:
        return str(root)
    except expat.ExpatError:
        return None
    raise InputError("its XML has no element in the first megabyte")


def require_extra(module: str) -> None:
    try:
        importlib.import_module(module)
    except ImportError:
        raise InputError(f"this kind of file needs {module}. Run: pip install 'tester[importers]'") from None


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around another project's parser, which answers a damaged file with any exception at all."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"it is not a readable {kind} ({detail})") from None
