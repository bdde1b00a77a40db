"""OBD-II on CAN, SAE J1979. An ECU offers it beside its own dialect."""

from collections.abc import Mapping

from dtc_db.definitions.model import EcuDefinition
from ecu_sim.diagnostics.dialects.answers import (
    BITMAP_SPAN,
    Refusal,
    code_bytes,
    counted,
    counted_codes,
    expect,
    positive,
    software_block,
    support_bitmap,
)
from ecu_sim.diagnostics.dialects.base import DiagnosticServer, Service
from ecu_sim.diagnostics.dialects.data_list import DataList
from ecu_sim.ecus.base.dtcs import StoredDtc

_STORED_CODES = 0x03
_MONITOR_STATUS, _FREEZE_FRAME_DTC, _OBD_STANDARD = 0x01, 0x02, 0x1C
_MOST_PIDS_PER_REQUEST = 6
_LAMP_ON = 0x80
_READINESS = bytes([0x04, 0, 0])  # only the component monitors exist, and they run all the time
_OBD_II = b"\x01"
_ECU_NAME = b"HPCM-HybridPtCtrl".ljust(20, b"\0")
_GENERIC_LETTERS = ("P", "U")


def _with_bitmaps(records: Mapping[int, bytes]) -> dict[int, bytes]:
    bases = range(0, max(records), BITMAP_SPAN)
    return {**records, **{base: support_bitmap(records.keys(), base) for base in bases}}


class ObdServices:
    def __init__(self, server: DiagnosticServer, definition: EcuDefinition) -> None:
        self._server = server
        self._ecu = server.ecu
        self._data = DataList(server.ecu, definition, 0x01)

    @property
    def services(self) -> dict[int, Service]:
        return {
            0x01: self._read_data,
            0x02: self._read_freeze_frame,
            0x03: self._read_dtcs,
            0x04: self._clear,
            0x07: self._read_dtcs,
            0x09: self._identify,
            0x0A: self._read_dtcs,
        }

    def _dtcs(self) -> list[StoredDtc]:
        return [dtc for dtc in self._ecu.dtcs if dtc.code.startswith(_GENERIC_LETTERS)]

    def _read_data(self, request: bytes) -> list[bytes]:
        pids = request[1:]
        dtcs = self._dtcs()
        status = bytes([_LAMP_ON * any(dtc.current for dtc in dtcs) | len(dtcs)]) + _READINESS
        # Only the values that are asked for are read; the others are needed just for the bitmaps.
        live = {key[0]: (key in pids and self._data.live(key)) or b"" for key in self._data.identifiers}
        records = _with_bitmaps({_OBD_STANDARD: _OBD_II, **live, _MONITOR_STATUS: status})
        found = [bytes([pid]) + records[pid] for pid in pids if pid in records]
        if not found or len(pids) > _MOST_PIDS_PER_REQUEST:
            raise Refusal
        return [positive(request, 0, b"".join(found))]

    def _read_freeze_frame(self, request: bytes) -> list[bytes]:
        if len(request) != 3:
            raise Refusal
        _, pid, frame = request
        records = {_FREEZE_FRAME_DTC: bytes(2)}
        if dtc := dict(enumerate(self._dtcs())).get(frame):
            records = {key[0]: data for key, data in self._data.frozen(dtc).items()}
            records[_FREEZE_FRAME_DTC] = code_bytes(dtc.code)
        if data := _with_bitmaps(records).get(pid):
            return [positive(request, 2, data)]
        raise Refusal

    def _read_dtcs(self, request: bytes) -> list[bytes]:
        """A code is pending and permanent for as long as its monitor fails."""
        expect(request[1:], b"")
        dtcs = [dtc for dtc in self._dtcs() if dtc.current or request[0] == _STORED_CODES]
        return [positive(request, 0, counted_codes(dtcs))]

    def _clear(self, request: bytes) -> list[bytes]:
        expect(request[1:], b"")
        self._server.clear()
        return [positive(request, 0)]

    def _identify(self, request: bytes) -> list[bytes]:
        items = {
            0x02: self._ecu.vin.encode(),
            0x04: software_block(self._ecu.software_number),
            0x0A: _ECU_NAME,
        }
        records = _with_bitmaps({key: counted([item]) for key, item in items.items()})
        if len(request) == 2 and request[1] in records:
            return [positive(request, 1, records[request[1]])]
        raise Refusal
