"""KWP2000 as Daimler uses it."""

from dtc_db.definitions.model import EcuDefinition
from ecu_sim.diagnostics.agenda import Agenda
from ecu_sim.diagnostics.dialects.answers import Nrc, Refusal, code_bytes, counted, expect, positive
from ecu_sim.diagnostics.dialects.base import DiagnosticServer
from ecu_sim.diagnostics.dialects.data_list import DataList
from ecu_sim.ecus.base.ecu import Ecu

_DEFAULT_SESSION, _EXTENDED_SESSION = b"\x10\x81", b"\x10\x92"
_STATUS_HISTORY, _STATUS_CURRENT_WITH_LAMP = 0x20, 0xE0
_ALL_GROUPS = b"\xff\x00"
_LETTER_GROUPS = (b"\x00\x00", b"\x40\x00", b"\x80\x00", b"\xc0\x00")  # P, C, B and U
_STORED_LISTS, _SUPPORTED_LISTS = (b"\x00", b"\x02"), (b"\x01", b"\x03")
_PART_NUMBER_CHARACTERS = 10
# Invented values in the published layouts. 1A 86: BCD part number, hardware and software dates,
# supplier, diagnostic version, production date. 1A 87: origin, supplier, three versions.
_IDENTIFICATION_86 = bytes.fromhex("9999990001 0125 0125 FF 0001 00 250101")
_IDENTIFICATION_87 = bytes.fromhex("00 FF 0001 00 0100 010000")


def _is_in_group(code: str, group: bytes) -> bool:
    number = code_bytes(code)
    return group in (_ALL_GROUPS, number) or group == _LETTER_GROUPS[number[0] >> 6]


class DaimlerServer(DiagnosticServer):
    def __init__(self, ecu: Ecu, definition: EcuDefinition, agenda: Agenda) -> None:
        super().__init__(ecu, definition, agenda)
        self._data = DataList(ecu, definition, 0x21)
        self.services = {
            0x10: self._start_session,
            0x14: self._clear,
            0x17: self._read_environment,
            0x18: self._read_dtcs,
            0x1A: self._identify,
            0x21: self._read_data,
            0x3E: self._tester_present,
        }

    def _tester_present(self, request: bytes) -> list[bytes]:
        expect(request, b"\x3e\x01", b"\x3e\x02")
        return [positive(request, 0)] if request[1] == 0x01 else []

    def _start_session(self, request: bytes) -> list[bytes]:
        expect(request, _DEFAULT_SESSION, _EXTENDED_SESSION)
        if request == _DEFAULT_SESSION:
            self.end_session()
        else:
            self.session = request
        return [positive(request, 1)]

    def _identify(self, request: bytes) -> list[bytes]:
        number = self.ecu.software_number[:_PART_NUMBER_CHARACTERS].ljust(_PART_NUMBER_CHARACTERS)
        records = {
            b"\x86": _IDENTIFICATION_86,
            b"\x87": _IDENTIFICATION_87 + number.encode(),
            b"\x88": self.ecu.vin.encode(),
            b"\x90": self.ecu.vin.encode(),
        }
        expect(request[1:], *records)
        return [positive(request, 1, records[request[1:]])]

    def _read_dtcs(self, request: bytes) -> list[bytes]:
        selector, group = request[1:2], request[2:]
        expect(selector, *_STORED_LISTS, *_SUPPORTED_LISTS)
        expect(group, _ALL_GROUPS, *_LETTER_GROUPS)
        stored = [dtc.code for dtc in self.ecu.dtcs]
        codes = stored if selector in _STORED_LISTS else self._supported()
        records = [self._record(code) for code in codes if _is_in_group(code, group)]
        return [positive(request, 0, counted(records))]

    def _read_environment(self, request: bytes) -> list[bytes]:
        if len(request) != 3:
            raise Refusal
        dtcs = [dtc for dtc in self.ecu.dtcs if code_bytes(dtc.code) == request[1:]]
        records = [self._record(dtc.code) + self._data.frozen_records(dtc) for dtc in dtcs]
        return [positive(request, 0, counted(records))]

    def _clear(self, request: bytes) -> list[bytes]:
        if len(request) != 3:
            raise Refusal
        group = request[1:]
        if group not in (_ALL_GROUPS, *_LETTER_GROUPS, *map(code_bytes, self._supported())):
            raise Refusal(Nrc.OUT_OF_RANGE)
        for dtc in self.ecu.dtcs:
            if _is_in_group(dtc.code, group):
                self.clear(dtc.code)
        return [positive(request, 2)]

    def _read_data(self, request: bytes) -> list[bytes]:
        if data := self._data.live(request[1:]):
            return [positive(request, 1, data)]
        raise Refusal

    def _supported(self) -> list[str]:
        return list(dict.fromkeys(monitor.code for monitor in self.ecu.monitors))

    def _record(self, code: str) -> bytes:
        dtc = self.ecu.dtcs.find(code)
        status = 0 if dtc is None else _STATUS_CURRENT_WITH_LAMP if dtc.current else _STATUS_HISTORY
        return code_bytes(code) + bytes([status])
