"""What each diagnostic dialect answers: whole requests in, whole answers out."""

from dtc_db.definitions.model import EcuDefinition, Protocol
from ecu_sim.diagnostics.agenda import Agenda
from ecu_sim.diagnostics.dialects.base import DiagnosticServer
from ecu_sim.diagnostics.dialects.daimler import DaimlerServer
from ecu_sim.diagnostics.dialects.obd import ObdServices
from ecu_sim.diagnostics.dialects.toyota import ToyotaServer
from ecu_sim.diagnostics.dialects.uds import UdsServer
from ecu_sim.ecus.base.ecu import Ecu

_SERVERS: dict[Protocol | None, type[DiagnosticServer]] = {
    Protocol.KWP_TOYOTA: ToyotaServer,
    Protocol.UDS: UdsServer,
    Protocol.KWP: DaimlerServer,
    Protocol.OBD: DiagnosticServer,
}
_ECU_WITH_OBD = "power"


def build_server(ecu: Ecu, definition: EcuDefinition, agenda: Agenda) -> DiagnosticServer:
    server = _SERVERS[definition.protocol](ecu, definition, agenda)
    if ecu.name == _ECU_WITH_OBD or definition.protocol is Protocol.OBD:
        server.services |= ObdServices(server, definition).services
    return server
