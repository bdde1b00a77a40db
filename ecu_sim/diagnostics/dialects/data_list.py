"""An ECU's values, laid out in bytes as its definition says."""

from msgspec.structs import replace

from dtc_db.definitions.model import EcuDefinition, Signal
from dtc_db.definitions.signals import encode_answer
from ecu_sim.ecus.base.dtcs import StoredDtc
from ecu_sim.ecus.base.ecu import Ecu


class DataList:
    """The identifiers of one read service, such as 21 or 22."""

    def __init__(self, ecu: Ecu, definition: EcuDefinition, service: int) -> None:
        self._ecu = ecu
        self._service = bytes([service])
        groups: dict[bytes, dict[str, Signal]] = {}
        for name, signal in definition.signals.items():
            request = bytes.fromhex(signal.request)
            if request[0] == service:
                groups.setdefault(request[1:], {})[name] = signal
        self._layouts = {key: replace(definition, signals=groups[key]) for key in sorted(groups)}

    @property
    def identifiers(self) -> list[bytes]:
        return list(self._layouts)

    def live(self, identifier: bytes) -> bytes | None:
        if layout := self._layouts.get(identifier):
            values = {name: self._ecu.value(name) for name in layout.signals}
            return encode_answer(layout, self._service + identifier, values)
        return None

    def frozen(self, dtc: StoredDtc) -> dict[bytes, bytes]:
        """What each identifier of the freeze frame answered when the code was set."""
        return {
            identifier: encode_answer(layout, self._service + identifier, dtc.freeze_frame)
            for identifier, layout in self._layouts.items()
            if layout.signals.keys() <= dtc.freeze_frame.keys()
        }

    def frozen_records(self, dtc: StoredDtc) -> bytes:
        """The freeze frame as (identifier, length, data) records."""
        return b"".join(key + bytes([len(data)]) + data for key, data in self.frozen(dtc).items())
