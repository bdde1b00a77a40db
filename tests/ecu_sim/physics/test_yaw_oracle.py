"""Our chassis beside CommonRoad's multi-body model, on that model's own parameters."""

from dataclasses import replace
from math import degrees, radians

import pytest

from ecu_sim.physics.chassis import Chassis
from ecu_sim.physics.parameters import PRIUS
from ecu_sim.scenarios.pilot import sine_with_dwell

pytest.importorskip("vehiclemodels")
from vehiclemodels.init_mb import init_mb
from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
from vehiclemodels.vehicle_dynamics_mb import vehicle_dynamics_mb

SPEED_MPS = 80 / 3.6
TICKS = 220


@pytest.fixture(scope="module")
def peer():
    parameters = parameters_vehicle2()
    parameters.steering.v_max, parameters.steering.v_min = 10.0, -10.0
    return parameters


def their_run(peer, road_wheel_deg):
    state = init_mb([0, 0, 0, SPEED_MPS, 0, 0, 0], peer)
    rows = []
    for step in range(1, TICKS * 10 + 1):
        steering_rate = (radians(road_wheel_deg(step / 1000)) - state[2]) / 0.001
        rates = vehicle_dynamics_mb(state, [steering_rate, 0.0], peer)
        state = [value + rate * 0.001 for value, rate in zip(state, rates, strict=True)]
        if step % 10 == 0:
            rows.append((degrees(state[5]), state[1]))
    return rows


def our_run(peer, road_wheel_deg):
    tyre = {"cornering_stiffness_per_rad": -peer.tire.p_ky1, "wheel_inertia_kgm2": peer.I_y_w}
    chassis = Chassis(
        replace(
            PRIUS,
            mass_kg=peer.m,
            yaw_inertia_kgm2=peer.I_z,
            wheelbase_m=peer.a + peer.b,
            front_weight_share=peer.b / (peer.a + peer.b),
            cg_height_m=peer.h_cg,
            wheel_radius_m=peer.R_w,
            steering_ratio=1.0,
            drag_area_m2=0.0,
            rolling_resistance=0.0,
            front=replace(PRIUS.front, track_m=peer.T_f, **tyre),
            rear=replace(PRIUS.rear, track_m=peer.T_r, **tyre),
        )
    )
    chassis.set_speed(SPEED_MPS)
    rows = []
    for tick in range(TICKS):
        chassis.steering_deg = road_wheel_deg((tick + 0.5) / 100)
        chassis.step(0.01, [0.0] * 4)
        rows.append((chassis.yaw_rate_dps, chassis.y_m))
    return rows


@pytest.mark.parametrize("amplitude_deg", [1, 2, 3])
def test_sine_with_dwell_agrees(peer, amplitude_deg):
    def steer(time_s):
        return amplitude_deg * sine_with_dwell(time_s)

    ours, theirs = our_run(peer, steer), their_run(peer, steer)
    for peak in min, max:
        assert peak(yaw for yaw, _ in ours) == pytest.approx(peak(yaw for yaw, _ in theirs), rel=0.05)
    assert ours[106][1] == pytest.approx(theirs[106][1], rel=0.1)


@pytest.mark.parametrize("angle_deg", [1, 2])
def test_steady_yaw_rate_agrees(peer, angle_deg):
    def steer(time_s):
        return angle_deg * min(time_s / 0.1, 1.0)

    assert our_run(peer, steer)[-1][0] == pytest.approx(their_run(peer, steer)[-1][0], rel=0.05)
