"""What the driver sees, and what the car has given up."""

from dataclasses import dataclass

from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.signals import ALL_CONTROLS, Control
from ecu_sim.ecus.driving_support.messages import Readiness
from ecu_sim.ecus.esp.fail_safe import CONTROLS as ESP_CONTROLS
from ecu_sim.ecus.power.powertrain import Powertrain
from procedures import Bench

_LAMP_CHECK_S = 0.6


@dataclass(frozen=True)
class Dashboard:
    """Empty on a healthy car."""

    lamps: tuple[str, ...] = ()
    messages: tuple[str, ...] = ()
    lost: tuple[str, ...] = ()


def look(bench: Bench, sim: SimCar) -> Dashboard:
    """With the engine running and the parking brake off, so that neither lights a lamp."""
    bench.do("ignition ready", "parking-brake off", f"wait {_LAMP_CHECK_S}")
    state = bench.state()
    lit = (name for name, lamp in state.lamps.items() if lamp != "off" and name != "ready")
    seen = Dashboard(tuple(lit), tuple(state.display), (*_lost_braking(sim), *_lost_systems(sim)))
    bench.do("ignition on", "parking-brake on")
    return seen


def _lost_braking(sim: SimCar) -> list[str]:
    """No data list names the controls that are permitted, so this looks inside the ECU."""
    if esp := sim.ecus.get("esp"):
        lost = esp.lost if esp.powered else ESP_CONTROLS
    else:
        skid = sim.ecus["skid"]
        lost = ALL_CONTROLS - skid.permitted if skid.powered else ALL_CONTROLS
    if not sim.part(Powertrain).rating.regen_n:
        lost -= {Control.REGEN}
    return [control.value for control in Control if control in lost]


def _lost_systems(sim: SimCar) -> list[str]:
    working = {
        "eps": ("eps", "assist", 1),
        "pcs": ("driving-support", "system_state", list(Readiness).index(Readiness.READY)),
        "pksb": ("clearance", "system_state", 0),
    }
    return [
        system
        for system, (name, signal, value) in working.items()
        if (ecu := sim.ecus.get(name)) and not (ecu.powered and ecu.value(signal) == value)
    ]
