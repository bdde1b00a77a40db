"""UDS, ISO 14229."""

from dtc_db.definitions.model import EcuDefinition
from ecu_sim.diagnostics.agenda import Agenda
from ecu_sim.diagnostics.dialects.answers import Nrc, Refusal, code_bytes, counted, positive, software_block
from ecu_sim.diagnostics.dialects.base import DiagnosticServer
from ecu_sim.diagnostics.dialects.data_list import DataList
from ecu_sim.ecus.base.dtcs import StoredDtc
from ecu_sim.ecus.base.ecu import Ecu

_SUPPRESS_ANSWER = 0x80
_DEFAULT_SESSION, _EXTENDED_SESSION = b"\x10\x01", b"\x10\x03"
_SESSION_TIMING = bytes.fromhex("00 32 01 F4")  # P2 50 ms, P2* 5 s
_TEST_FAILED, _CONFIRMED = 0x01, 0x08
_AVAILABLE_STATUS = bytes([_TEST_FAILED | _CONFIRMED])
_ISO_14229_DTC_FORMAT = b"\x01"
_ALL_GROUPS = b"\xff\xff\xff"
_SNAPSHOT_RECORD, _ALL_RECORDS = 0x01, 0xFF
_MOST_DIDS_PER_REQUEST = 16


def _number(code: str, failure_type: int) -> bytes:
    return code_bytes(code) + bytes([failure_type])


def _status(dtc: StoredDtc | None) -> int:
    return 0 if dtc is None else _CONFIRMED | _TEST_FAILED * dtc.current


def _require_length(request: bytes, length: int) -> None:
    if len(request) != length:
        raise Refusal(Nrc.WRONG_LENGTH)


def _sub_function(request: bytes) -> int:
    if len(request) < 2:
        raise Refusal(Nrc.WRONG_LENGTH)
    return request[1] & ~_SUPPRESS_ANSWER


def _unless_suppressed(request: bytes, data: bytes = b"") -> list[bytes]:
    return [] if request[1] & _SUPPRESS_ANSWER else [positive(request, 1, data)]


class UdsServer(DiagnosticServer):
    unknown_identifier = Nrc.OUT_OF_RANGE
    wrong_session = Nrc.NOT_IN_THIS_SESSION

    def __init__(self, ecu: Ecu, definition: EcuDefinition, agenda: Agenda) -> None:
        super().__init__(ecu, definition, agenda)
        self._data = DataList(ecu, definition, 0x22)
        self.services = {
            0x10: self._start_session,
            0x14: self._clear,
            0x19: self._read_dtc_information,
            0x22: self._read_data,
            0x3E: self._tester_present,
        }

    def _tester_present(self, request: bytes) -> list[bytes]:
        if _sub_function(request) != 0:
            raise Refusal
        _require_length(request, 2)
        return _unless_suppressed(request)

    def _start_session(self, request: bytes) -> list[bytes]:
        session = bytes([request[0], _sub_function(request)])
        if session not in (_DEFAULT_SESSION, _EXTENDED_SESSION):
            raise Refusal
        _require_length(request, 2)
        if session == _DEFAULT_SESSION:
            self.end_session()
        else:
            self.session = session
        return _unless_suppressed(request, _SESSION_TIMING)

    def _clear(self, request: bytes) -> list[bytes]:
        _require_length(request, 4)
        group = request[1:]
        self.clear(None if group == _ALL_GROUPS else self._find_code(group)[0])
        return [positive(request, 0)]

    def _read_dtc_information(self, request: bytes) -> list[bytes]:
        reports = {0x01: self._count, 0x02: self._list, 0x04: self._snapshot, 0x0A: self._list_supported}
        if report := reports.get(_sub_function(request)):
            return _unless_suppressed(request, report(request))
        raise Refusal

    def _count(self, request: bytes) -> bytes:
        return _AVAILABLE_STATUS + _ISO_14229_DTC_FORMAT + len(self._matching(request)).to_bytes(2)

    def _list(self, request: bytes) -> bytes:
        codes = [(dtc.code, dtc.failure_type) for dtc in self._matching(request)]
        return _AVAILABLE_STATUS + b"".join(self._record(*code) for code in codes)

    def _list_supported(self, request: bytes) -> bytes:
        _require_length(request, 2)
        return _AVAILABLE_STATUS + b"".join(self._record(*code) for code in self._supported().values())

    def _snapshot(self, request: bytes) -> bytes:
        _require_length(request, 6)
        code = self._find_code(request[2:5])
        if request[5] not in (_SNAPSHOT_RECORD, _ALL_RECORDS):
            raise Refusal(Nrc.OUT_OF_RANGE)
        dtc = self.ecu.dtcs.find(*code)
        values = [did + data for did, data in self._data.frozen(dtc).items()] if dtc else []
        return self._record(*code) + (bytes([_SNAPSHOT_RECORD]) + counted(values) if values else b"")

    def _matching(self, request: bytes) -> list[StoredDtc]:
        _require_length(request, 3)
        return [dtc for dtc in self.ecu.dtcs if _status(dtc) & request[2]]

    def _record(self, code: str, failure_type: int) -> bytes:
        return _number(code, failure_type) + bytes([_status(self.ecu.dtcs.find(code, failure_type))])

    def _supported(self) -> dict[bytes, tuple[str, int]]:
        codes = [(monitor.code, monitor.failure_type) for monitor in self.ecu.monitors]
        return {_number(*code): code for code in codes}

    def _find_code(self, number: bytes) -> tuple[str, int]:
        if code := self._supported().get(number):
            return code
        raise Refusal(Nrc.OUT_OF_RANGE)

    def _read_data(self, request: bytes) -> list[bytes]:
        dids = [request[start : start + 2] for start in range(1, len(request), 2)]
        if len(request) % 2 == 0 or not 0 < len(dids) <= _MOST_DIDS_PER_REQUEST:
            raise Refusal(Nrc.WRONG_LENGTH)
        found = [did + data for did in dids if (data := self._data.live(did) or self._built_in_data(did))]
        if not found:
            raise Refusal(Nrc.OUT_OF_RANGE)
        return [positive(request, 0, b"".join(found))]

    def _built_in_data(self, did: bytes) -> bytes | None:
        return {
            b"\xf1\x81": counted([software_block(self.ecu.software_number)]),
            b"\xf1\x86": (self.session or _DEFAULT_SESSION)[1:],
            b"\xf1\x90": self.ecu.vin.encode(),
        }.get(did)
