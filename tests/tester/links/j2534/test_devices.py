from contextlib import nullcontext

import pytest

from tester.errors import InputError, LinkError
from tester.links.j2534 import devices
from tester.links.j2534.devices import PYTHON_BITS, find_library
from tester.links.ports import detected_links

OTHER_BITS = 96 - PYTHON_BITS


class Registry:
    """As much of `winreg` as is used, over dictionaries."""

    HKEY_LOCAL_MACHINE, KEY_READ, KEY_WOW64_64KEY, KEY_WOW64_32KEY = object(), 0x20019, 0x100, 0x200
    ExpandEnvironmentStrings = staticmethod(str)

    def __init__(self, drivers_by_bits):
        self._views = {0x200 if bits == 32 else 0x100: drivers for bits, drivers in drivers_by_bits.items()}

    def OpenKey(self, key, name, reserved, access):
        if key is self.HKEY_LOCAL_MACHINE:
            key = {r"SOFTWARE\PassThruSupport.04.04": self._views[access & 0x300]}
        return nullcontext(key[name])

    def EnumKey(self, key, index):
        if index >= len(key):
            raise OSError("no more data")
        return list(key)[index]

    def QueryValueEx(self, key, name):
        if name not in key:
            raise FileNotFoundError(name)
        return key[name], 1


def write_dll(path, bits):
    header = b"MZ".ljust(0x3C, b"\0") + (0x80).to_bytes(4, "little")
    path.write_bytes(
        header.ljust(0x80, b"\0") + b"PE\0\0" + bytes(20) + (b"\x0b\x01" if bits == 32 else b"\x0b\x02")
    )
    return str(path)


@pytest.fixture
def drivers(tmp_path, monkeypatch):
    def driver(name, file, bits):
        return {"Name": name, "Vendor": "Acme", "FunctionLibrary": write_dll(tmp_path / file, bits)}

    registry = Registry(
        {
            OTHER_BITS: {
                "broken": {"Name": "Half uninstalled"},
                "a": driver("Port ISO/CAN", "port-other.dll", OTHER_BITS),
                "b": driver("Mini", "mini.dll", OTHER_BITS),
            },
            PYTHON_BITS: {"a": driver("Port ISO/CAN", "port.dll", PYTHON_BITS)},
        }
    )
    monkeypatch.setattr(devices, "_registry", lambda: registry)


@pytest.mark.parametrize("name", ["Port ISO/CAN", "port iso/can", "acme port"])
def test_a_name_finds_the_driver_that_this_python_can_load(drivers, name):
    assert find_library(name).name == "port.dll"


def test_a_driver_of_the_other_width_says_what_to_do(drivers, tmp_path):
    elf = tmp_path / "other.so"
    elf.write_bytes(b"\x7fELF" + bytes([OTHER_BITS // 32]))
    for target in ("Mini", str(elf)):
        with pytest.raises(
            LinkError, match=f"driver is {OTHER_BITS}-bit.*run tester with a {OTHER_BITS}-bit Python"
        ):
            find_library(target)


@pytest.mark.parametrize("name", ["acme", "nonesuch"])
def test_an_unclear_name_gets_the_choices(drivers, name):
    with pytest.raises(InputError, match="Choose from: Port ISO/CAN, Mini"):
        find_library(name)


def test_devices_are_listed_once_with_what_stands_in_their_way(drivers):
    usable, other = detected_links()[:2]
    assert usable == ("j2534://Port ISO/CAN", "Acme Port ISO/CAN", "")
    assert (other.url, f"{OTHER_BITS}-bit" in other.problem) == ("j2534://Mini", True)
