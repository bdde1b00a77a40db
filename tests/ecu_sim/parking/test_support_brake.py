"""The operating and cancelling conditions of the manual, on both sides of each threshold."""

import pytest

from ecu_sim.car.controls import Lever
from ecu_sim.ecus.clearance.hazards import Hazard, Source
from ecu_sim.ecus.clearance.messages import Phase, Selection
from ecu_sim.ecus.clearance.support_brake import Driving, SupportBrake
from ecu_sim.ecus.messages import ClearanceRequest

REVERSING, STANDING = Driving(Lever.R, 5.4), Driving(Lever.R, 0.0)
# At 1.5 m/s, the least gap in which a driver can still stop.
LAST_CHANCE_M = {Source.OBJECT: 0.91, Source.CROSSING_VEHICLE: 1.16, Source.PEDESTRIAN: 1.26}

every_source = pytest.mark.parametrize("source", LAST_CHANCE_M)


def nearing(source, to_spare_m):
    return [Hazard(source, LAST_CHANCE_M[source] + to_spare_m, 1.5)]


def still(*sources):
    return [Hazard(source, 0.5, 0.0) for source in sources]


def after(brake, driving, hazards, seconds=0.05):
    for _ in range(round(seconds / 0.05)):
        brake.update(driving, hazards)
    return brake.phase


def brought_to(phase, source):
    brake = SupportBrake()
    for driving, hazards, seconds in (
        (REVERSING, nearing(source, 0.8), 0.05),
        (REVERSING, nearing(source, -0.1), 0.05),
        (STANDING, still(source), 0.05),
        (STANDING, still(source), 2.0),
    ):
        if after(brake, driving, hazards, seconds) is phase:
            return brake
    raise AssertionError(f"never {phase.name}")


@every_source
@pytest.mark.parametrize(
    ("to_spare_m", "phase", "request_"),
    [
        (1.07, Phase.WATCHING, ClearanceRequest()),
        (1.03, Phase.TORQUE_RESTRICTED, ClearanceRequest(0, 100)),
        (0.55, Phase.TORQUE_RESTRICTED, ClearanceRequest(0, 100)),
        (0.51, Phase.TORQUE_CUT, ClearanceRequest(0, 0)),
        (0.02, Phase.TORQUE_CUT, ClearanceRequest(0, 0)),
        (-0.02, Phase.BRAKING, ClearanceRequest(8, 0)),
    ],
)
def test_it_restricts_while_the_driver_can_stop_and_brakes_when_not(source, to_spare_m, phase, request_):
    brake = SupportBrake()
    assert (after(brake, REVERSING, nearing(source, to_spare_m)), brake.request) == (phase, request_)


@every_source
@pytest.mark.parametrize(("speed_kmh", "phase"), [(15.0, Phase.BRAKING), (15.01, Phase.WATCHING)])
def test_it_begins_at_15_kmh_or_less(source, speed_kmh, phase):
    assert after(SupportBrake(), Driving(Lever.R, speed_kmh), nearing(source, -0.1)) is phase


@pytest.mark.parametrize("lever", Lever)
def test_it_begins_only_in_d_or_r(lever):
    phase = after(SupportBrake(), Driving(lever, 5.4), nearing(Source.OBJECT, -0.1))
    assert phase is (Phase.BRAKING if lever in "DR" else Phase.WATCHING)


def test_it_leaves_a_stop_that_the_pre_crash_brake_has_begun_to_that_system():
    assert after(SupportBrake(), REVERSING._replace(pre_crash=True), nearing(Source.OBJECT, -0.5)) == 0


@pytest.mark.parametrize(("to_spare_m", "phase"), [(-0.28, Phase.WATCHING), (-0.32, Phase.BRAKING)])
def test_a_driver_who_is_braking_is_left_alone_for_longer(to_spare_m, phase):
    driving = REVERSING._replace(pedal_pressed=True)
    assert after(SupportBrake(), driving, nearing(Source.OBJECT, to_spare_m)) is phase


@pytest.mark.parametrize(
    ("gap_m", "accelerator", "reduced"), [(1.99, 0.31, True), (2.01, 0.31, False), (1.99, 0.29, False)]
)
def test_acceleration_towards_a_close_object_is_reduced(gap_m, accelerator, reduced):
    phase = after(SupportBrake(), Driving(Lever.D, 0.0, accelerator), [Hazard(Source.OBJECT, gap_m, 0.0)])
    assert phase is (Phase.ACCELERATION_REDUCED if reduced else Phase.WATCHING)


@every_source
@pytest.mark.parametrize("phase", [Phase.TORQUE_RESTRICTED, Phase.BRAKING, Phase.HOLDING])
def test_switching_off_cancels_at_once_and_lasts_until_switched_on(source, phase):
    brake = brought_to(phase, source)
    brake.select(Selection.OFF)
    after(brake, Driving(Lever.D, 0.0), [], 1)
    assert after(brake, REVERSING, nearing(source, -0.1)) is Phase.OFF_BY_DRIVER
    assert brake.request == ClearanceRequest()
    brake.select(Selection.ON)
    assert after(brake, REVERSING, nearing(source, -0.1)) is Phase.BRAKING


@every_source
def test_the_restriction_ends_when_the_collision_is_avoided_or_nothing_is_detected(source):
    def then(hazards):
        return after(brought_to(Phase.TORQUE_RESTRICTED, source), REVERSING, hazards)

    assert then(nearing(source, 1.78)) is Phase.TORQUE_RESTRICTED
    assert then(nearing(source, 1.82)) is then(still(source)) is then([]) is Phase.WATCHING


@every_source
def test_the_hold_lasts_2_s_from_the_stop_whatever_the_accelerator(source):
    brake = brought_to(Phase.BRAKING, source)
    assert after(brake, Driving(Lever.R, 0.5), still(source), 3) is Phase.BRAKING
    assert after(brake, STANDING._replace(accelerator=1), still(source), 2.0) is Phase.HOLDING
    assert brake.request == ClearanceRequest(8, 0)
    assert after(brake, STANDING, still(source)) is Phase.OFF_AFTER_BRAKING
    assert brake.request == ClearanceRequest()


@every_source
def test_the_pedal_cancels_brake_control_only_after_the_stop(source):
    brake = brought_to(Phase.BRAKING, source)
    assert after(brake, Driving(Lever.R, 0.5, pedal_pressed=True), still(source), 1) is Phase.BRAKING
    assert after(brake, STANDING._replace(pedal_pressed=True), still(source)) is Phase.OFF_AFTER_BRAKING


@every_source
@pytest.mark.parametrize(("phase", "driving"), [(Phase.BRAKING, REVERSING), (Phase.HOLDING, STANDING)])
def test_brake_control_ends_once_its_cause_is_no_longer_detected(source, phase, driving):
    brake = brought_to(phase, source)
    assert after(brake, driving, [], 0.25) is phase
    assert after(brake, driving, []) is Phase.OFF_AFTER_BRAKING


@every_source
def test_after_braking_it_stays_off_until_nothing_is_detected(source):
    brake = brought_to(Phase.OFF_AFTER_BRAKING, source)
    assert after(brake, STANDING, nearing(source, -0.5), 10) is Phase.OFF_AFTER_BRAKING
    assert after(brake, STANDING, [], 0.25) is Phase.OFF_AFTER_BRAKING
    assert after(brake, STANDING, []) is Phase.WATCHING


@pytest.mark.parametrize(
    ("source", "phase"),
    [(Source.CROSSING_VEHICLE, Phase.OFF_AFTER_BRAKING), (Source.PEDESTRIAN, Phase.WATCHING)],
)
def test_an_echo_keeps_it_off_after_a_crossing_vehicle_but_not_after_a_pedestrian(source, phase):
    assert after(brought_to(Phase.OFF_AFTER_BRAKING, source), STANDING, still(Source.OBJECT), 1) is phase


@every_source
@pytest.mark.parametrize("phase", [Phase.HOLDING, Phase.OFF_AFTER_BRAKING])
def test_a_change_of_direction_turns_it_on_again_and_neutral_does_not(source, phase):
    brake = brought_to(phase, source)
    for lever in Lever.N, Lever.R, Lever.N:
        assert after(brake, Driving(lever, 0.0), still(source)) is phase
    assert after(brake, Driving(Lever.D, 0.0), still(Source.OBJECT)) is Phase.WATCHING


def test_so_does_a_change_from_d_to_r():
    brake, wall = SupportBrake(), still(Source.OBJECT)
    after(brake, Driving(Lever.D, 5.4), nearing(Source.OBJECT, -0.1))
    assert after(brake, Driving(Lever.D, 0.0), wall, 3) is Phase.OFF_AFTER_BRAKING
    assert after(brake, STANDING, wall) is Phase.WATCHING


@every_source
def test_the_menu_turns_it_on_again(source):
    brake = brought_to(Phase.OFF_AFTER_BRAKING, source)
    brake.select(Selection.ON)
    assert after(brake, STANDING, still(source)) is Phase.WATCHING


@every_source
def test_reversing_30_cm_turns_it_on_again_after_a_pedestrian_only(source):
    brake, creeping = brought_to(Phase.OFF_AFTER_BRAKING, source), Driving(Lever.R, 0.36)
    assert after(brake, creeping, still(source), 2.9) is Phase.OFF_AFTER_BRAKING
    assert (after(brake, creeping, still(source), 0.2) is Phase.WATCHING) is (source is Source.PEDESTRIAN)
