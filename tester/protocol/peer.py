"""One ECU as the protocol layer knows it: its definition, its channel, and what it has said of itself."""

from collections.abc import Sequence

from dtc_db.definitions.model import EcuDefinition, Entry, Evidence, Protocol, Signal
from dtc_db.definitions.signals import decode
from tester.errors import SafetyError
from tester.protocol.dialects import DIALECTS
from tester.protocol.identity import SOFTWARE_REQUESTS, VIN_REQUESTS, is_ours, parse_identity
from tester.protocol.requests.channel import Channel
from tester.protocol.requests.steps import Operation, Reply, Status

_OBD_LIVE_DATA = 0x01
_PIDS_PER_BITMAP = 0x20


class Peer:
    def __init__(
        self, definition: EcuDefinition, channel: Channel, *, protocol_is_fixed: bool = False
    ) -> None:
        self.definition = definition
        self.name = definition.name
        self.channel = channel
        self.protocol = definition.protocol  # the latest read of its codes may correct this
        self.protocol_is_fixed = protocol_is_fixed
        self.identity: dict[str, str] = {}
        self.is_identified = False

    @property
    def is_ours(self) -> bool:
        return is_ours(self.identity)

    @property
    def keep_alive(self) -> bytes:
        own = self.definition.keep_alive
        return bytes.fromhex(own) if own else DIALECTS[self.protocol or Protocol.UDS].keep_alive

    def may_be_sent(self, entry: Entry) -> bool:
        return entry.evidence is not Evidence.SIMULATED or self.is_ours

    def check_may_be_sent(self, entry: Entry) -> None:
        if not self.may_be_sent(entry):
            raise SafetyError(
                f"The request for {entry.name} is our own invention, and {self.name} has not identified "
                "itself as a simulated ECU, so it was not sent. On a real car, use a procedure's "
                "check-wire route, or give the real bytes in a definition file."
            )

    def forget_identity(self) -> None:
        self.identity, self.is_identified = {}, False

    def identify(self, *, with_vin: bool = False, patiently: bool = True) -> Operation[dict[str, str]]:
        """Ask afresh: the cable may have moved to another car."""
        identity: dict[str, str] = {}
        protocols = [self.protocol] if self.protocol else list(SOFTWARE_REQUESTS)
        usual = (request for protocol in protocols for request in SOFTWARE_REQUESTS[protocol])
        own = [bytes.fromhex(request) for request in self.definition.identify]
        heard_before = self.channel.heard_count
        for request in own or dict.fromkeys(usual):
            if "software_number" not in identity or own:
                identity |= yield from self._identify_by(request, patiently)
                patiently = False
            if self.channel.pace.is_slow and not own:
                break
        if with_vin and "vin" not in identity and (identity or not self.channel.pace.is_slow):
            identity |= yield from self._identify_by(VIN_REQUESTS[protocols[0]], patiently=False)
        self.identity, self.is_identified = identity, self.channel.heard_count > heard_before
        return identity

    def identify_once(self) -> Operation[None]:
        if not self.is_identified:
            yield from self.identify()

    def read_signals(
        self, signals: Sequence[Signal], *, brief: bool = False
    ) -> Operation[tuple[dict[str, float], dict[str, str]]]:
        """The values, and for each signal without one, the reason. Signals that share a request cost one."""
        by_request: dict[bytes, list[Signal]] = {}
        for signal in signals:
            if signal.evidence is Evidence.SIMULATED:
                yield from self.identify_once()
                if not self.is_identified:
                    return {}, {signal.name: f"{self.name} did not answer" for signal in signals}
            self.check_may_be_sent(signal)
            by_request.setdefault(bytes.fromhex(signal.request), []).append(signal)
        values: dict[str, float] = {}
        failures: dict[str, str] = {}
        silences = 0
        for request, group in by_request.items():
            if brief or silences < 2:  # two silences in a row: the ECU is gone, and the rest would only wait
                reply = yield from self.channel.read(request, tries=1 if brief else 2, brief=brief)
                silences = silences + 1 if reply.status is Status.SILENT else 0
            for signal in group:
                value = decode(signal, reply.data) if reply.is_positive else None
                if value is None:
                    failures[signal.name] = (
                        f"{self.name} {reply.describe()}{', which is too short' * reply.is_positive}"
                    )
                else:
                    values[signal.name] = value
        if silences and not values:
            self.is_identified = False  # whatever answers next must say who it is
        return values, failures

    def supported_signals(self) -> Operation[list[Signal]]:
        """The signals that may be sent to this ECU, less the OBD-II ones that it says it lacks."""
        yield from self.identify_once()
        signals = [signal for signal in self.definition.signals.values() if self.may_be_sent(signal)]
        requests = [bytes.fromhex(signal.request) for signal in signals]
        if not any(request[0] == _OBD_LIVE_DATA for request in requests):
            return signals
        pids = yield from self.supported_pids(_OBD_LIVE_DATA)
        return [
            signal
            for signal, request in zip(signals, requests, strict=True)
            if request[0] != _OBD_LIVE_DATA or not pids or sum(request[1:2]) in pids
        ]

    def supported_pids(self, service: int, suffix: bytes = b"") -> Operation[set[int]]:
        """Follows OBD-II's chain of bitmaps, each of which ends by announcing the next."""
        pids: set[int] = set()
        for base in range(0, 0x100, _PIDS_PER_BITMAP):
            if base and base not in pids:
                break
            reply: Reply = yield from self.channel.read(bytes([service, base]) + suffix, brief=True)
            bitmap = int.from_bytes(reply.data[:4].ljust(4, b"\0")) if reply.is_positive else 0
            pids |= {base + _PIDS_PER_BITMAP - bit for bit in range(_PIDS_PER_BITMAP) if bitmap >> bit & 1}
        return pids

    def _identify_by(self, request: bytes, patiently: bool) -> Operation[dict[str, str]]:
        reply = yield from self.channel.read(request, tries=2 if patiently else 1, brief=not patiently)
        return parse_identity(reply.payload) if reply.is_positive else {}
