"""The camera's control unit. It tells the driving support unit what lies between the lane markings."""

from collections.abc import Mapping

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.driving_support.messages import CameraReport, SupportStatus
from ecu_sim.sensors.lane_camera import LaneCamera, LanePicture

_NO_LANE = LanePicture(0.0, 0.0, 0.0, 0.0)


class CameraEcu(Ecu):
    name = "camera"
    software_number = "SIM-CAMERA-0100"
    freeze_frame_signals = ("supply_voltage", "lanes_seen", "view_blocked")

    def __init__(self, car: SimCar) -> None:
        super().__init__(car)
        self._camera = car.part(LaneCamera)
        self._picture = _NO_LANE
        self.monitors.add(
            Monitor("C1AA0", lambda: not self._camera.imager_works, 0.5),
            Monitor("U0104", self.port.inbox(SupportStatus).is_missing, 1.0),
        )

    def control(self) -> None:
        if self.clock.ticks % 10 == 4:
            self._picture = picture = self._camera.picture() or _NO_LANE
            fault = "C1AA0" in self.dtcs.current
            self.port.send(CameraReport(picture is not _NO_LANE, picture.obstacle_m, fault))

    def data_list(self) -> Mapping[str, Reader]:
        return {
            "supply_voltage": lambda: self.battery.voltage_v,
            "lanes_seen": lambda: self._picture is not _NO_LANE,
            "view_blocked": lambda: self._camera.dirty,
            "lane_offset": lambda: self._picture.offset_m,
            "lane_width": lambda: self._picture.width_m,
            "lane_curvature": lambda: 1000 * self._picture.curvature_per_m,
            "obstacle_distance": lambda: self._picture.obstacle_m,
        }
