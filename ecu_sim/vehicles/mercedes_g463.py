"""The long G-Class (463) with ESP: permanent four-wheel drive through open differentials."""

from dataclasses import replace

from ecu_sim.car.design import Design, System
from ecu_sim.car.motion import body
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.esp.system import ESP
from ecu_sim.ecus.messages import EngineGauges, PowerStatus
from ecu_sim.ecus.power.ecu import PowerEcu
from ecu_sim.ecus.power.powertrain import Powertrain, Rating
from ecu_sim.faults.fault import Fault, altered
from ecu_sim.faults.power import ENGINE_FAULTS
from ecu_sim.physics.parameters import Axle, VehicleParameters

G463 = VehicleParameters(
    mass_kg=2580.0,
    yaw_inertia_kgm2=5000.0,
    wheelbase_m=2.85,
    front_weight_share=0.5,
    cg_height_m=0.8,
    length_m=4.66,
    width_m=1.76,
    front_overhang_m=0.75,
    wheel_radius_m=0.38,
    steering_ratio=17.0,
    drag_area_m2=1.6,
    rolling_resistance=0.012,
    front=Axle(
        track_m=1.5,
        wheel_inertia_kgm2=3.2,
        brake_nm_per_mpa=420.0,
        cornering_stiffness_per_rad=10.0,
        drive_share=0.5,
        roll_share=0.55,
    ),
    rear=Axle(
        track_m=1.5,
        wheel_inertia_kgm2=3.0,
        brake_nm_per_mpa=220.0,
        cornering_stiffness_per_rad=14.0,
        drive_share=0.5,
        roll_share=0.45,
        parking_brake_nm=1800.0,
    ),
)

_V8 = Rating(force_n=11_000.0, power_w=218_000.0)


class EngineEcu(PowerEcu):
    """It drives the car and obeys the torque limit of ESP. Its diagnostics are not modelled."""

    diagnosable = False


def _fit_engine(car: SimCar) -> None:
    car.add(Powertrain(car, _V8))
    car.add(EngineEcu(car))


_SHARED = {fault.name: fault for fault in ENGINE_FAULTS}
_ENGINE_FAULTS = (
    _SHARED["battery-low"],
    _SHARED["battery-overvoltage"],
    replace(
        _SHARED["power-silent"], description="The engine ECU has lost its supply.", part="engine ECU fuse"
    ),
    Fault(
        "engine-ecu-wrong",
        "The engine ECU comes from another model.",
        "engine ECU",
        altered(lambda car: car.part(EngineEcu), vehicle_code=0),
    ),
)

DESIGN = Design(
    "mercedes-g463",
    "SIMMERG4630000001",
    [body(G463), System(_fit_engine, (PowerStatus, EngineGauges), _ENGINE_FAULTS), ESP],
    stand_ins={"skid": "esp"},
)

DEMO_FAULTS = ("stop-light-switch-nc-open", "steering-sensor-uninitialised")
DEMO_PAST_FAULTS = ("wheel-speed-rl-open",)
