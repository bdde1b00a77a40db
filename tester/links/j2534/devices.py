"""The pass-through devices whose drivers are installed, and which library a user means."""

import struct
import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from dtc_db.errors import unknown_name
from dtc_db.paths import user_path
from tester.errors import InputError, LinkError

PYTHON_BITS = struct.calcsize("P") * 8

_REGISTRY_KEY = r"SOFTWARE\PassThruSupport.04.04"
_LIBRARY_SUFFIXES = (".dll", ".so", ".dylib")
_HEADER_BYTES = 4096
_BITS_BY_ELF_CLASS = {b"\x7fELF\x01": 32, b"\x7fELF\x02": 64}
_BITS_BY_PE_MAGIC = {b"\x0b\x01": 32, b"\x0b\x02": 64}


class Device(NamedTuple):
    name: str
    vendor: str
    library: Path


def installed_devices() -> list[Device]:
    """From the Windows registry, 32-bit and 64-bit; those that this Python can load come first."""
    registry = _registry()
    if registry is None:
        return []
    views = (registry.KEY_WOW64_32KEY, registry.KEY_WOW64_64KEY)
    devices = dict.fromkeys(device for view in views for device in _devices_in(registry, view))
    return sorted(devices, key=lambda device: library_bits(device.library) != PYTHON_BITS)


def find_library(target: str) -> Path:
    """The library that `target` names, if this Python can load it."""
    is_path = any(mark in target for mark in "/\\") or target.lower().endswith(_LIBRARY_SUFFIXES)
    devices = installed_devices()
    # A device's name may hold slashes too, as in "OpenPort 2.0 J2534 ISO/CAN/VPW/PWM".
    matches = [device for device in devices if device.name.lower() == target.lower()] or [
        device for device in devices if target.lower() in f"{device.vendor} {device.name}".lower()
    ]
    if len({device.name for device in matches}) > 1:
        names = ", ".join(dict.fromkeys(device.name for device in matches))
        raise InputError(f"Several J2534 devices fit j2534://{target}. Choose from: {names}.")
    if not matches and not is_path:
        way_out = "Install the cable's driver, or give its library: j2534://PATH."
        if not target:
            raise InputError(f"No J2534 device is installed. {way_out}")
        raise unknown_name("J2534 device", target, dict.fromkeys(device.name for device in devices), way_out)
    library = matches[0].library if matches else user_path(target)
    if problem := why_unusable(library):
        raise LinkError(f"Cannot load {library}: {problem}.")
    return library.absolute()


def why_unusable(library: Path) -> str:
    if not library.is_file():
        return "no such file; install the cable's driver, or see `tester adapter list`"
    bits = library_bits(library)
    if bits in (None, PYTHON_BITS):
        return ""
    return (
        f"the driver is {bits}-bit and this Python is {PYTHON_BITS}-bit; "
        f"run tester with a {bits}-bit Python, or install the cable's {PYTHON_BITS}-bit driver"
    )


def library_bits(library: Path) -> int | None:
    """32 or 64, by the file's ELF or PE header; None if it has neither."""
    try:
        with library.open("rb") as file:
            header = file.read(_HEADER_BYTES)
    except OSError:
        return None
    if header.startswith(b"MZ"):
        optional_header = int.from_bytes(header[0x3C:0x40], "little") + 24
        return _BITS_BY_PE_MAGIC.get(header[optional_header : optional_header + 2])
    return _BITS_BY_ELF_CLASS.get(header[:5])


def _registry() -> Any:
    if sys.platform != "win32":
        return None
    import winreg

    return winreg


def _devices_in(registry: Any, view: int) -> Iterator[Device]:
    access = registry.KEY_READ | view
    try:
        with registry.OpenKey(registry.HKEY_LOCAL_MACHINE, _REGISTRY_KEY, 0, access) as drivers:
            for index in count():
                key_name = registry.EnumKey(drivers, index)
                with registry.OpenKey(drivers, key_name, 0, access) as key:
                    name, vendor, library = (
                        _text_value(registry, key, value) for value in ("Name", "Vendor", "FunctionLibrary")
                    )
                if library:
                    yield Device(name or key_name, vendor, Path(registry.ExpandEnvironmentStrings(library)))
    except OSError:  # no driver is installed, or the list has ended
        return


def _text_value(registry: Any, key: object, name: str) -> str:
    try:
        return str(registry.QueryValueEx(key, name)[0]).strip(' "\0')
    except OSError:
        return ""
