"""The power management unit."""

from collections.abc import Mapping
from zlib import crc32

from ecu_sim.car.controls import Ignition, Lever
from ecu_sim.car.design import System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.messages import (
    BrakeStatus,
    ClearanceRequest,
    DriveRequest,
    EngineGauges,
    PowerStatus,
    SupportRequest,
)
from ecu_sim.ecus.power.powertrain import Powertrain, Rating
from ecu_sim.faults.power import ENGINE_FAULTS, HYBRID_FAULTS
from ecu_sim.physics.parameters import KMH_PER_MPS

_CREEP_N = 600.0
_CREEP_ENDS_MPS, _REVERSE_CREEP_ENDS_MPS = 2.2, 1.55  # the car settles at 7 and at 5 km/h
_REGEN_FADES_MPS = (5 / KMH_PER_MPS, 14 / KMH_PER_MPS)
_REGEN_POWER_W = 45_000.0
_TOP_MPS, _TOP_REVERSE_MPS = 51.0, 12.0
_FADES_OVER_MPS = 3.0
_OPEN_COOLANT_SENSOR_C = -40.0

_ENGINE_CODES = frozenset({"P0118", "P2120"})
_HYBRID_CODES = frozenset({"P0A80", "P0A93"})


def vehicle_code(vin: str) -> int:
    """The model, as control units compare it."""
    return crc32(vin[:8].encode()) % 255 + 1


class PowerEcu(Ecu):
    """Beside the usual circuits it has `accelerator-sensor` and `coolant-sensor`."""

    name = "power"
    software_number = "SIM-POWER-0100"
    freeze_frame_signals = (
        "engine_load",
        "coolant_temperature",
        "engine_speed",
        "vehicle_speed",
        "supply_voltage",
        "accelerator",
    )

    def __init__(self, car: SimCar) -> None:
        self._engine_fault = self._hybrid_fault = self._regen_fault = False
        super().__init__(car)
        self._powertrain = powertrain = car.part(Powertrain)
        self._accelerator_sensor = car.circuit("accelerator-sensor")
        self._coolant_sensor = car.circuit("coolant-sensor")
        self._skid = self.port.inbox(DriveRequest)
        self._brakes = self.port.inbox(BrakeStatus)
        self._support = self.port.inbox(SupportRequest)
        self._clearance = self.port.inbox(ClearanceRequest)
        self.vehicle_code = vehicle_code(car.vin)
        self._accelerator = self._regen_available_n = 0.0
        self.monitors.add(
            Monitor("P0118", lambda: self._coolant_c() <= _OPEN_COOLANT_SENSOR_C, 0.5),
            Monitor("P2120", lambda: not self._accelerator_sensor.intact, 0.5),
            Monitor("P0562", lambda: self.battery.voltage_v < 9.5, 2.0),
            Monitor("U0129", self._skid.is_missing, 1.0),
        )
        if powertrain.rating.regen_n:
            self.monitors.add(
                Monitor("P0A80", lambda: powertrain.battery_block_spread_v > 1.0 and 123, 1.0),
                Monitor("P0A93", lambda: powertrain.inverter_c > 100.0 and 346, 1.0),
            )

    def on_codes_changed(self) -> None:
        self._engine_fault = not _ENGINE_CODES.isdisjoint(self.dtcs.current)
        self._hybrid_fault = not _HYBRID_CODES.isdisjoint(self.dtcs.current)
        self._regen_fault = "P0A80" in self.dtcs.current

    def on_power_down(self) -> None:
        self._powertrain.wanted_drive_n = self._powertrain.wanted_regen_n = 0.0

    def control(self) -> None:
        controls, powertrain = self._controls, self._powertrain
        ready = controls.ignition is Ignition.READY
        self._accelerator = (
            min(max(controls.accelerator, 0.0), 1.0) if self._accelerator_sensor.intact else 0.0
        )
        if ready and (controls.lever is Lever.D or controls.lever is Lever.R):
            self._drive(powertrain.output_speed_mps)
        else:
            powertrain.wanted_drive_n = powertrain.wanted_regen_n = self._regen_available_n = 0.0
        self.port.send(
            PowerStatus(
                ready,
                controls.lever,
                self._accelerator,
                powertrain.drive_n,
                self._regen_available_n,
                powertrain.regen_n,
                self._engine_fault,
                self._hybrid_fault,
                self._regen_fault,
                self.vehicle_code,
            )
        )
        if self.clock.ticks % 50 == 7:
            self.port.send(EngineGauges(self._coolant_c()))

    def _drive(self, speed_mps: float) -> None:
        powertrain = self._powertrain
        skid, brakes, support = self._skid.read(), self._brakes.read(), self._support.read()
        most_n = self._most_drive_n(speed_mps)
        drive_n = self._accelerator * most_n
        creep_ends_mps = _REVERSE_CREEP_ENDS_MPS if self._controls.lever is Lever.R else _CREEP_ENDS_MPS
        is_braked = brakes and (brakes.pedal_pressed or brakes.braking_on_request)
        if speed_mps < creep_ends_mps and self._controls.creep and not is_braked:
            drive_n = max(drive_n, _CREEP_N * min(1.0, 2 * (1 - speed_mps / creep_ends_mps)))
        if support:
            drive_n = min(max(drive_n, support.drive_force_n), most_n)
        for request in skid, support, self._clearance.read():
            if request and request.drive_limit_n < drive_n:
                drive_n = max(request.drive_limit_n, 0.0)
        powertrain.wanted_drive_n = drive_n
        self._regen_available_n = self._most_regen_n(speed_mps)
        powertrain.wanted_regen_n = min(skid.regen_request_n, self._regen_available_n) if skid else 0.0

    def _most_drive_n(self, speed_mps: float) -> float:
        top_mps = _TOP_REVERSE_MPS if self._controls.lever is Lever.R else _TOP_MPS
        rating = self._powertrain.rating
        most_n = min(rating.force_n, rating.power_w / (speed_mps + 0.1))
        if speed_mps > top_mps - _FADES_OVER_MPS:
            most_n *= max(top_mps - speed_mps, 0.0) / _FADES_OVER_MPS
        return most_n / 2 if self._hybrid_fault else most_n

    def _most_regen_n(self, speed_mps: float) -> float:
        gone_mps, full_mps = _REGEN_FADES_MPS
        if self._hybrid_fault or speed_mps <= gone_mps:
            return 0.0
        share = min((speed_mps - gone_mps) / (full_mps - gone_mps), 1.0)
        return min(self._powertrain.rating.regen_n * share, _REGEN_POWER_W / speed_mps)

    def _coolant_c(self) -> float:
        return self._powertrain.coolant_c if self._coolant_sensor.intact else _OPEN_COOLANT_SENSOR_C

    def _engine_rpm(self) -> float:
        """A hybrid's engine rests until power is wanted."""
        powertrain = self._powertrain
        power_share = powertrain.drive_n * powertrain.output_speed_mps / powertrain.rating.power_w
        if self._controls.ignition is not Ignition.READY or (
            powertrain.rating.regen_n and power_share < 0.04
        ):
            return 0.0
        return 800.0 + 4400.0 * power_share

    def data_list(self) -> Mapping[str, Reader]:
        powertrain = self._powertrain
        return {
            "engine_load": lambda: 100 * powertrain.drive_n / powertrain.rating.force_n,
            "coolant_temperature": self._coolant_c,
            "engine_speed": self._engine_rpm,
            "vehicle_speed": lambda: powertrain.output_speed_mps * KMH_PER_MPS,
            "run_time": lambda: self.uptime_s,
            "supply_voltage": lambda: self.battery.voltage_v,
            "accelerator": lambda: 100 * self._accelerator,
            "ready": lambda: self._controls.ignition is Ignition.READY,
            "shift_position": lambda: list(Lever).index(self._controls.lever),
            "drive_force": lambda: powertrain.drive_n,
            "regen_force": lambda: powertrain.regen_n,
            "regen_available": lambda: self._regen_available_n,
            "inverter_temperature": lambda: powertrain.inverter_c,
            "battery_block_spread": lambda: powertrain.battery_block_spread_v,
        }


def power_system(rating: Rating) -> System:
    def fit(car: SimCar) -> None:
        car.add(Powertrain(car, rating))
        car.add(PowerEcu(car))

    faults = (*ENGINE_FAULTS, *(HYBRID_FAULTS if rating.regen_n else ()))
    return System(fit, (PowerStatus, EngineGauges), faults)
