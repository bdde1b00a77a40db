"""The figures that make one car differ from another."""

from dataclasses import dataclass

GRAVITY_MPS2 = 9.81
KMH_PER_MPS = 3.6

WHEELS = ("fl", "fr", "rl", "rr")
FL, FR, RL, RR = range(4)


@dataclass(frozen=True, slots=True)
class Axle:
    """Figures are for one wheel, except the track and the shares."""

    track_m: float
    wheel_inertia_kgm2: float  # with its part of the driveline
    brake_nm_per_mpa: float
    cornering_stiffness_per_rad: float  # side force per unit of load
    drive_share: float
    roll_share: float  # of the lateral load transfer
    parking_brake_nm: float = 0.0


@dataclass(frozen=True, slots=True)
class VehicleParameters:
    mass_kg: float  # with the driver
    yaw_inertia_kgm2: float
    wheelbase_m: float
    front_weight_share: float
    cg_height_m: float
    length_m: float
    width_m: float
    front_overhang_m: float
    wheel_radius_m: float
    steering_ratio: float
    drag_area_m2: float
    rolling_resistance: float
    front: Axle
    rear: Axle

    @property
    def axles(self) -> tuple[Axle, Axle, Axle, Axle]:
        """The axle of each wheel."""
        return self.front, self.front, self.rear, self.rear

    @property
    def cg_to_front_axle_m(self) -> float:
        return self.wheelbase_m * (1 - self.front_weight_share)

    @property
    def cg_to_rear_axle_m(self) -> float:
        return self.wheelbase_m * self.front_weight_share

    @property
    def cg_to_front_bumper_m(self) -> float:
        return self.cg_to_front_axle_m + self.front_overhang_m

    @property
    def cg_to_rear_bumper_m(self) -> float:
        return self.length_m - self.cg_to_front_bumper_m

    @property
    def brake_n_per_mpa(self) -> float:
        """Braking force with the same pressure at all four wheels."""
        return 2 * (self.front.brake_nm_per_mpa + self.rear.brake_nm_per_mpa) / self.wheel_radius_m

    @property
    def understeer_rad_per_mps2(self) -> float:
        """Road-wheel angle needed, beyond the geometric one, for each unit of lateral acceleration."""
        front, rear = self.front.cornering_stiffness_per_rad, self.rear.cornering_stiffness_per_rad
        return (1 / front - 1 / rear) / GRAVITY_MPS2


PRIUS = VehicleParameters(
    mass_kg=1450.0,
    yaw_inertia_kgm2=2400.0,
    wheelbase_m=2.7,
    front_weight_share=0.6,
    cg_height_m=0.53,
    length_m=4.46,
    width_m=1.745,
    front_overhang_m=0.905,
    wheel_radius_m=0.31,
    steering_ratio=15.0,
    drag_area_m2=0.55,
    rolling_resistance=0.009,
    front=Axle(
        track_m=1.525,
        wheel_inertia_kgm2=1.5,
        brake_nm_per_mpa=210.0,
        cornering_stiffness_per_rad=13.0,
        drive_share=1.0,
        roll_share=0.55,
    ),
    rear=Axle(
        track_m=1.52,
        wheel_inertia_kgm2=1.0,
        brake_nm_per_mpa=90.0,
        cornering_stiffness_per_rad=18.0,
        drive_share=0.0,
        roll_share=0.45,
        parking_brake_nm=700.0,
    ),
)
