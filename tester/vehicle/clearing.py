"""Clears the codes that were read and saved, and no others."""

from dtc_db.definitions.model import Protocol
from dtc_db.results import EcuReport, HealthCheck, State
from tester.protocol.dialects import DIALECTS
from tester.protocol.peer import Peer
from tester.protocol.requests.steps import Reply, Status
from tester.protocol.services import NRCS_SESSION_LOST, NRCS_UNSUPPORTED
from tester.vehicle.session import Session

# Time for the monitors of a parked car to set a code again, before the read that follows a clear.
RECHECK_AFTER_S = 2.5


def clear_ecu(session: Session, peer: Peer, before: EcuReport) -> Reply:
    """Send the dialect's clears in turn until one is known to the ECU. Returns the most telling reply."""
    dialect = DIALECTS[peer.protocol or Protocol.UDS]
    replies = []
    for request in dialect.clears:
        reply = session.change(peer, "clear DTCs", request)
        entry = bytes.fromhex(peer.definition.session) if peer.definition.session else dialect.session
        if (
            reply.nrc in NRCS_SESSION_LOST
            and entry
            and session.change(peer, "enter session", entry).is_positive
        ):
            reply = session.change(peer, "clear DTCs", request)
        replies.append(reply)
        is_unknown = reply.nrc in NRCS_UNSUPPORTED or reply.status is Status.SILENT
        # On a Toyota, pending codes are in the OBD-II lists, which have a clear of their own.
        if not is_unknown and not any(State.PENDING in dtc.states for dtc in before.dtcs):
            break
    return min(replies, key=lambda reply: (not reply.is_positive, reply.nrc in NRCS_UNSUPPORTED))


def mark_cleared(before: HealthCheck, after: HealthCheck, replies: dict[str, Reply]) -> None:
    """Say in the read after a clear what became of the clear on each ECU."""
    earlier = {report.name: report for report in before.ecus}
    for report in after.ecus:
        if reply := replies.get(report.name):
            report.cleared = reply.is_positive
            if not reply.is_positive:
                report.notes.append(f"clear not confirmed: the ECU {reply.describe()}")
        elif report.name in earlier and not earlier[report.name].outcome.is_complete:
            report.cleared = False
            report.notes.append("not cleared, because its codes could not be read in full and saved first")
