"""The stored imports: one JSON file each, in the `imports` folder of the user's data."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import msgspec

from dtc_db.errors import StorageError, unknown_name
from dtc_db.paths import data_folder

FORMAT_VERSION = 1
NO_MAKE = "generic"  # stands for the make of a vehicle that names none

Table = dict[str, Any]


class CodeText(msgspec.Struct, omit_defaults=True):
    title: str
    causes: list[str] = []
    checks: list[str] = []


class StoredImport(msgspec.Struct, kw_only=True):
    format: int = FORMAT_VERSION
    name: str
    kind: str
    path: str
    sha256: str
    imported_at: str
    vehicle: str  # the vehicle that its ECUs join
    make: str | None  # the make that its codes describe; None: every car
    codes: dict[str, dict[str, CodeText]]  # by code, then by failure type ("" for none)
    ecus: dict[str, Table]

    @property
    def code_count(self) -> int:
        return sum(map(len, self.codes.values()))

    @property
    def signal_count(self) -> int:
        return sum(len(ecu["signals"]) for ecu in self.ecus.values())


class _Version(msgspec.Struct):
    format: int


class _Ecu(msgspec.Struct):
    address: str
    signals: dict[str, Table]


def stored_imports() -> list[StoredImport]:
    """Newest first. A file that cannot be read is left out with a warning, so that it never stops a scan."""
    found = []
    for path in _files().values():
        with suppress(OSError):  # removed by another process meanwhile
            status = path.stat()
            if stored := _load(path, (status.st_ino, status.st_mtime_ns, status.st_size)):
                found.append(stored)
    return sorted(found, key=lambda stored: stored.imported_at, reverse=True)


def imported_ecus(vehicle_name: str) -> dict[str, Table]:
    """One table per address, in the shape of a definition file. The newest signal of a name wins."""
    by_address: dict[str, tuple[str, Table]] = {}
    for stored in reversed(stored_imports()):
        if stored.vehicle == vehicle_name:
            for name, ecu in stored.ecus.items():
                _, merged = by_address.setdefault(ecu["address"], (name, {**ecu, "signals": {}}))
                merged["signals"] |= {key: dict(signal) for key, signal in ecu["signals"].items()}
    ecus: dict[str, Table] = {}
    for name, ecu in by_address.values():
        ecus[free_name(name, ecus, "-")] = ecu
    return ecus


def free_name(name: str, taken: dict[str, Any], separator: str) -> str:
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}{separator}{number}"
    return candidate


def free_import_name(name: str) -> str:
    return free_name(name, _files(), "-")


def save_import(stored: StoredImport) -> None:
    write_atomically(_folder() / f"{stored.name}.json", msgspec.json.encode(stored))


def remove_imports(name_or_file: str) -> list[str]:
    """Remove the import of that name, or else those made from that file. Returns their names."""
    files = _files()
    wanted = name_or_file.lower()
    paths = (wanted, os.path.abspath(name_or_file).lower())  # noqa: PTH100 (resolve() fails on odd input)
    from_file = (
        s.name for s in stored_imports() if s.path.lower() in paths or Path(s.path).name.lower() in paths
    )
    names = [wanted] if wanted in files else list(from_file)
    if not names:
        raise unknown_name("import", name_or_file, files, "`tester db list` shows what is imported.")
    for name in names:
        try:
            files[name].unlink(missing_ok=True)
        except OSError as error:
            raise StorageError(f"Cannot remove {files[name]}: {error.strerror}.") from None
    return names


def write_atomically(path: Path, content: bytes) -> None:
    """The file holds either what it held or all of `content`, whenever the process dies."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _folder() -> Path:
    return data_folder() / "imports"


def _files() -> dict[str, Path]:
    try:
        return {path.stem.lower(): path for path in sorted(_folder().iterdir()) if path.suffix == ".json"}
    except OSError:
        return {}


@lru_cache(maxsize=256)
def _load(path: Path, _stamp: tuple[int, ...]) -> StoredImport | None:
    try:
        content = path.read_bytes()
        if msgspec.json.decode(content, type=_Version).format == FORMAT_VERSION:
            stored = msgspec.json.decode(content, type=StoredImport)
            msgspec.convert(stored.ecus, dict[str, _Ecu])
            stored.name = path.stem.lower()
            return stored
        problem = "was written by a newer tester. Upgrade"
    except (OSError, ValueError, msgspec.DecodeError):
        problem = "cannot be read. Import its file again"
    import logging

    logging.getLogger(__name__).warning(
        "warning: the import %s is ignored: it %s, or run `tester db remove %s`.", path, problem, path.stem
    )
    return None
