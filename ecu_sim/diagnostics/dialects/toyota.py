"""Toyota's KWP on CAN. Selectors 81 and 82 of service 13, and `12 FF`, are our own invention."""

from dtc_db.definitions.model import EcuDefinition
from ecu_sim.diagnostics.agenda import Agenda
from ecu_sim.diagnostics.dialects.answers import (
    BITMAP_SPAN,
    Nrc,
    Refusal,
    code_bytes,
    counted,
    counted_codes,
    expect,
    positive,
    software_block,
    support_bitmap,
)
from ecu_sim.diagnostics.dialects.base import DiagnosticServer
from ecu_sim.diagnostics.dialects.data_list import DataList
from ecu_sim.ecus.base.dtcs import StoredDtc
from ecu_sim.ecus.base.ecu import Ecu

_ECUS_THAT_CLEAR_HISTORY = ("skid", "eps")
_SESSIONS = (b"\x10\x01", b"\x10\x5f")
_DEFAULT_SESSION = b"\x10\x81"
_DTC_COUNTS_ID = b"\xe1"
_DETAIL_RECORD = 0xFF
_INF_PAGE_BYTES, _INF_POSITION = 48, 29
_SUPPORT_RECORDS_PER_MESSAGE = 8


class ToyotaServer(DiagnosticServer):
    def __init__(self, ecu: Ecu, definition: EcuDefinition, agenda: Agenda) -> None:
        super().__init__(ecu, definition, agenda)
        self._data = DataList(ecu, definition, 0x21)
        self._inf_pages = [bytes.fromhex(page)[1:] for page in definition.inf_pages]
        self.services = {
            0x10: self._start_session,
            0x12: self._read_freeze_frame,
            0x13: self._read_dtcs,
            0x14: self._clear,
            0x1A: self._identify,
            0x21: self._read_data,
            0x3E: self._tester_present,
            0xA8: self._read_support_table,
        }
        if ecu.name in _ECUS_THAT_CLEAR_HISTORY:
            self.services[0xA6] = self._clear_history

    def _tester_present(self, request: bytes) -> list[bytes]:
        expect(request, b"\x3e")
        return [positive(request, 0)]

    def _start_session(self, request: bytes) -> list[bytes]:
        expect(request, *_SESSIONS, _DEFAULT_SESSION, self.control_session)
        if request == _DEFAULT_SESSION:
            self.end_session()
        else:
            self.session = request
        return [b"\x50\x01" if request in _SESSIONS else positive(request, 1)]

    def _identify(self, request: bytes) -> list[bytes]:
        expect(request, b"\x1a\x88\x01")
        return [positive(request, 2, software_block(self.ecu.software_number))]

    def _read_dtcs(self, request: bytes) -> list[bytes]:
        expect(request[1:], b"", b"\xb0", b"\x80", b"\x81", b"\x82")
        wants_current = {b"\x81": True, b"\x82": False}.get(request[1:])
        dtcs = [dtc for dtc in self.ecu.dtcs if wants_current in (None, dtc.current)]
        return [positive(request, 0, counted_codes(dtcs))]

    def _clear(self, request: bytes) -> list[bytes]:
        expect(request, b"\x14")
        self.clear()
        return [positive(request, 0)]

    def _clear_history(self, request: bytes) -> list[bytes]:
        expect(request, b"\xa6\x00")
        self.clear(history_only=True)
        return [positive(request, 1)]

    def _read_freeze_frame(self, request: bytes) -> list[bytes]:
        if len(request) == 4 and request[1] == _DETAIL_RECORD:
            return [positive(request, 3, self._details(request[2:]))]
        expect(request[2:], b"\x01\x02")
        dtc = self._dtc_of_frame(request[1])
        return [positive(request, 1, (code_bytes(dtc.code) if dtc else bytes(2)) + request[2:])]

    def _details(self, code: bytes) -> bytes:
        for dtc in self.ecu.dtcs:
            if code_bytes(dtc.code) == code:
                return counted([inf.to_bytes(2) for inf in dtc.inf_codes]) + self._data.frozen_records(dtc)
        raise Refusal(Nrc.OUT_OF_RANGE)

    def _read_data(self, request: bytes) -> list[bytes]:
        identifier = request[1:]
        data = self._data.live(identifier) or self._built_in_data(identifier)
        return [positive(request, len(identifier), data)]

    def _built_in_data(self, identifier: bytes) -> bytes:
        if identifier == _DTC_COUNTS_ID:
            current = sum(dtc.current for dtc in self.ecu.dtcs)
            return bytes([current, len(self.ecu.dtcs) - current])
        if identifier in self._inf_pages:
            dtc = self._dtc_of_frame(self._inf_pages.index(identifier))
            inf = dtc.inf_codes[0] if dtc and dtc.inf_codes else 0
            return (bytes(_INF_POSITION) + inf.to_bytes(2)).ljust(_INF_PAGE_BYTES, b"\0")
        if len(identifier) == 1 and identifier[0] % BITMAP_SPAN == 0:
            known = [*self._data.identifiers, *self._inf_pages, _DTC_COUNTS_ID]
            return support_bitmap([each[0] for each in known], identifier[0])
        raise Refusal

    def _read_support_table(self, request: bytes) -> list[bytes]:
        """Records of identifier, length and a mask of its bytes, spread over several messages."""
        expect(request, b"\xa8\x01")
        lengths = {key: len(self._data.live(key) or b"") for key in self._data.identifiers}
        records = [key + counted([b"\xff"] * length) for key, length in lengths.items()]
        step = _SUPPORT_RECORDS_PER_MESSAGE
        starts = range(0, max(len(records), 1), step)
        return [positive(request, 1, b"".join(records[start : start + step])) for start in starts]

    def _dtc_of_frame(self, frame: int) -> StoredDtc | None:
        return dict(enumerate(self.ecu.dtcs)).get(frame)
