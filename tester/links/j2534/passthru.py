"""The J2534 calls that a raw CAN channel needs, by ctypes."""

import ctypes
import sys
from pathlib import Path
from typing import Any, NamedTuple

from tester.errors import LinkError

_CAN = 5
_CAN_29_BIT_ID, _CAN_ID_BOTH = 0x100, 0x800
_PASS_FILTER = 1
_READ_VBATT = 3
_NOT_RECEIVED = 0x01 | 0x08  # the echo of a frame that we sent, or the note that it went out
_ID_BYTES = 4
_MESSAGE_DATA_BYTES = 4128
_MESSAGES_PER_READ = 16
_TEXT_BYTES = 256  # the standard promises 80 at most

_NOT_SUPPORTED, _INVALID_FLAGS, _TIMEOUT, _BUFFER_EMPTY, _BUFFER_FULL, _BUFFER_OVERFLOW = (
    1,
    6,
    9,
    0x10,
    0x11,
    0x12,
)
_NO_CAN = "this cable has no raw CAN channel"
_CAUSES = {
    _NOT_SUPPORTED: _NO_CAN,
    0x03: _NO_CAN,
    0x08: "the cable is not connected; check its USB plug and the plug in the car",
    0x0E: "another program is using the cable",
    _BUFFER_FULL: "adapter OK, vehicle silent; is the ignition on?",  # nothing acknowledges our frames
    0x14: "another program is using the cable",
    0x19: "the cable does not support this bit rate",
}
_REQUIRED_CALLS = ("Open", "Close", "Connect", "Disconnect", "ReadMsgs", "WriteMsgs", "StartMsgFilter")


class ReceivedFrame(NamedTuple):
    can_id: int
    data: bytes
    is_29_bit: bool


class PassThru:
    """An open device with one CAN channel. Failures raise `LinkError`."""

    def __init__(self, library_path: Path, bitrate: int) -> None:
        self._name = library_path.name
        self._library = _load(library_path)
        self._device, self._word = self._open_device()
        self._message = _message_type(self._word)
        self._received = (self._message * _MESSAGES_PER_READ)()
        self.has_29_bit_ids = True
        try:
            self._channel = self._connect(bitrate)
        except LinkError:
            self._call("Close", self._device)
            raise

    def let_through(self, can_id: int, mask: int, is_29_bit: bool) -> None:
        """Add a pass filter. A channel receives nothing without one, and holds about ten."""
        messages = (ctypes.byref(self._new_message(value, b"", is_29_bit)) for value in (mask, can_id))
        self._checked(
            "StartMsgFilter", self._channel, _PASS_FILTER, *messages, None, ctypes.byref(self._word())
        )

    def write(self, can_id: int, data: bytes, is_29_bit: bool) -> None:
        if is_29_bit and not self.has_29_bit_ids:
            raise LinkError(f"{self._name}: this cable cannot use 29-bit ids beside 11-bit ones.")
        message, count = self._new_message(can_id, data, is_29_bit), self._word(1)
        # With no time-out the frame is queued: waiting for the bus would block while the ignition is off.
        self._checked("WriteMsgs", self._channel, ctypes.byref(message), ctypes.byref(count), 0)

    def read(self, timeout_ms: int) -> list[ReceivedFrame]:
        # With a time-out the library waits until it has as many frames as were asked for.
        asked = 1 if timeout_ms else _MESSAGES_PER_READ
        count = self._word(asked)
        status = self._call("ReadMsgs", self._channel, self._received, ctypes.byref(count), timeout_ms)
        if status not in (0, _TIMEOUT, _BUFFER_EMPTY, _BUFFER_OVERFLOW):
            raise self._error("ReadMsgs", status)
        frames = []
        for message in self._received[: 0 if status == _BUFFER_EMPTY else min(count.value, asked)]:
            if not message.rx_status & _NOT_RECEIVED and _ID_BYTES <= message.size <= _ID_BYTES + 8:
                data = bytes(memoryview(message.data)[: message.size])
                can_id = int.from_bytes(data[:_ID_BYTES]) & 0x1FFF_FFFF
                is_29_bit = bool(message.rx_status & _CAN_29_BIT_ID) or can_id > 0x7FF
                frames.append(ReceivedFrame(can_id, data[_ID_BYTES:], is_29_bit))
            message.size = 0  # some libraries leave the count untouched when they time out
        return frames

    def versions(self) -> str:
        firmware, driver, api = (ctypes.create_string_buffer(_TEXT_BYTES) for _ in range(3))
        if self._call("ReadVersion", self._device, firmware, driver, api):
            return ""
        return f"firmware {_text(firmware)}, driver {_text(driver)}, API {_text(api)}"

    def battery_v(self) -> float | None:
        millivolts = self._word()
        failed = self._call("Ioctl", self._device, _READ_VBATT, None, ctypes.byref(millivolts))
        return None if failed else float(millivolts.value / 1000)

    def close(self) -> None:
        self._call("Disconnect", self._channel)
        self._call("Close", self._device)

    def _open_device(self) -> tuple[int, Any]:
        """Return the device's id, and the type that the library takes for `unsigned long`.

        The standard was written for Windows, where that has 32 bits. Of the libraries for 64-bit Linux
        some keep 32 bits and some take 64, so see how much of the id's place this one writes.
        """
        untouched = 0xA5A5_A5A5
        halves = (ctypes.c_uint32 * 2)(0, untouched)
        self._checked("Open", None, halves)
        if halves[1] == untouched:
            return halves[0], ctypes.c_uint32
        return ctypes.c_uint64.from_buffer(halves).value, ctypes.c_uint64

    def _connect(self, bitrate: int) -> int:
        channel = self._word()
        status = self._call("Connect", self._device, _CAN, _CAN_ID_BOTH, bitrate, ctypes.byref(channel))
        if status in (_INVALID_FLAGS, _NOT_SUPPORTED):
            self.has_29_bit_ids = False
            status = self._call("Connect", self._device, _CAN, 0, bitrate, ctypes.byref(channel))
        if status:
            raise self._error("Connect", status)
        return int(channel.value)

    def _new_message(self, can_id: int, data: bytes, is_29_bit: bool) -> Any:
        content = can_id.to_bytes(_ID_BYTES) + data
        message = self._message(protocol=_CAN, tx_flags=_CAN_29_BIT_ID * is_29_bit, size=len(content))
        message.data[: len(content)] = content
        return message

    def _call(self, name: str, *arguments: Any) -> int:
        function = getattr(self._library, f"PassThru{name}", None)
        if function is None:
            return _NOT_SUPPORTED
        try:
            return int(
                function(*(ctypes.c_ulong(value) if isinstance(value, int) else value for value in arguments))
            )
        except OSError as error:  # Windows reports a crash inside the library like this
            raise LinkError(
                f"{self._name} crashed in PassThru{name}: {error}. Reinstall its driver."
            ) from error

    def _checked(self, name: str, *arguments: Any) -> None:
        if status := self._call(name, *arguments):
            raise self._error(name, status)

    def _error(self, name: str, status: int) -> LinkError:
        description = ctypes.create_string_buffer(_TEXT_BYTES)
        self._call("GetLastError", description)
        detail = ": ".join(filter(None, (f"PassThru{name} error {status:#04x}", _text(description))))
        return LinkError(f"{self._name}: {_CAUSES.get(status, 'the cable failed')} ({detail})")


def _load(path: Path) -> ctypes.CDLL:
    try:
        if sys.platform == "win32":
            # LOAD_WITH_ALTERED_SEARCH_PATH: drivers expect their other DLLs beside them or on PATH.
            library: ctypes.CDLL = ctypes.WinDLL(str(path), winmode=0x8)
        else:
            library = ctypes.CDLL(str(path))
    except OSError as error:
        raise LinkError(f"Cannot load {path}: {error}. Is it the cable's J2534 library?") from error
    for name in _REQUIRED_CALLS:
        if not hasattr(library, f"PassThru{name}"):
            raise LinkError(f"{path} is not a J2534 04.04 library: it has no PassThru{name}.")
    return library


def _message_type(word: Any) -> Any:
    class Message(ctypes.Structure):
        _fields_ = (
            *(
                (name, word)
                for name in ("protocol", "rx_status", "tx_flags", "timestamp", "size", "extra_index")
            ),
            ("data", ctypes.c_ubyte * _MESSAGE_DATA_BYTES),
        )

    return Message


def _text(buffer: "ctypes.Array[ctypes.c_char]") -> str:
    return " ".join(buffer.value.decode("latin-1").split())
