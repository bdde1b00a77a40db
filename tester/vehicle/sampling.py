"""One reading of some signals, from any number of ECUs at once."""

from collections.abc import Sequence
from dataclasses import dataclass

from dtc_db.definitions.checks import split_reference
from dtc_db.definitions.model import Signal
from tester.errors import InputError
from tester.protocol.peer import Peer
from tester.protocol.requests.steps import Operation, together
from tester.vehicle.session import Session, find_signal


@dataclass(frozen=True)
class Sample:
    """Keyed by the names that were asked for. Each is in `values` or in `failures`."""

    time_s: float
    values: dict[str, float]
    failures: dict[str, str]


def resolve(session: Session, reference: str, own: Peer | None = None) -> tuple[Peer, Signal]:
    """`reference` is "ecu.signal", or just "signal" for one of the ECU `own`."""
    ecu, name = split_reference(reference, "")
    if own and (ecu in ("", own.name) or reference in own.definition.signals):
        return own, find_signal(own.definition, reference if reference in own.definition.signals else name)
    if not ecu:
        raise InputError(f"Name the ECU of {reference!r}, as in skid.yaw_rate.")
    peer = session.peer(ecu)
    return peer, find_signal(peer.definition, name)


def take_sample(
    session: Session, references: Sequence[str], own: Peer | None = None, *, brief: bool = False
) -> Operation[Sample]:
    """`brief` is for signals that the ECU may not have: it waits less, and does not ask twice."""
    wanted = {reference: resolve(session, reference, own) for reference in references}
    by_peer: dict[Peer, list[Signal]] = {}
    for peer, signal in wanted.values():
        by_peer.setdefault(peer, []).append(signal)
    time_s = session.scheduler.clock.now()
    results = yield from together(
        [peer.read_signals(signals, brief=brief) for peer, signals in by_peer.items()]
    )
    read = dict(zip(by_peer, results, strict=True))
    sample = Sample(time_s, {}, {})
    for reference, (peer, signal) in wanted.items():
        values, failures = read[peer]
        if signal.name in values:
            sample.values[reference] = values[signal.name]
        else:
            sample.failures[reference] = failures[signal.name]
    return sample
