"""ESP on the whole G-Class: the regulation's test, the three phases, the primary pressure and ESP OFF."""

from itertools import groupby

import pytest

from tests.support.driving import codes, events, figures
from tests.support.mercedes import driven, start

# Switchover valve, inlet valve, pump.
PHASES = {(1, 1, 1): "build-up", (1, 0, 1): "hold", (0, 0, 1): "reduce", (0, 0, 0): "off"}
ESP_OFF = {"esp-off": True}


def esp_acts(drive):
    return any(name.startswith("ESP") for name in events(drive))


@pytest.fixture(scope="module")
def angle_for_0_3_g():
    drive = start({"steering_deg": 54, "over_s": 4, "hold_speed_kmh": 80}, speed_kmh=80, seconds=4).run()
    return next(row["steering_deg"] for row in drive.trace.rows() if row["lateral_mps2"] >= 0.3 * 9.81)


@pytest.mark.parametrize("side", [1, -1], ids=["left first", "right first"])
def test_the_fmvss_126_series_passes_with_margin_and_dark_stop_lamps(angle_for_0_3_g, side):
    amplitudes = [half * angle_for_0_3_g / 2 for half in range(3, int(540 / angle_for_0_3_g) + 1)]
    for seed, amplitude in enumerate([*amplitudes, 270]):
        drive = driven("sine-dwell", amplitude=side * amplitude, seed=seed)
        result = figures(drive)
        assert abs(result["yaw_after_1_s_percent"]) <= 10, amplitude  # the limits are 35 and 20
        assert abs(result["yaw_after_1_75_s_percent"]) <= 5, amplitude
        assert amplitude < 5 * angle_for_0_3_g or result["displacement_m"] >= 2.5
        assert not any(drive.trace["stop_lamps"])
        assert not any(any(drive.trace[valve]) for valve in ("y7", "y9", "y11", "y13"))
        assert codes(drive) == []


@pytest.mark.parametrize("amplitude", [180, -270])
def test_without_esp_the_car_fails_and_stores_no_code(amplitude):
    drive = driven("sine-dwell", amplitude=amplitude, without=("vsc",))
    assert abs(figures(drive)["yaw_after_1_s_percent"]) > 70
    assert codes(drive) == []


def test_a_harmless_swerve_is_left_alone():
    assert driven("sine-dwell", amplitude=45).events == []


@pytest.mark.parametrize(("seed", "amplitude"), [(0, 120), (1, -180), (2, 270)])
@pytest.mark.parametrize(
    ("wheel", "own_hold", "other_hold", "circuit"),
    [
        ("fr", "y8", "y6", ("y18", "y22", "p1")),
        ("fl", "y6", "y8", ("y18", "y22", "p1")),
        ("rr", "y12", "y10", ("y19", "y23", "p2")),
    ],
)
def test_the_valves_follow_the_three_phases(seed, amplitude, wheel, own_hold, other_hold, circuit):
    drive = driven("sine-dwell", amplitude=amplitude, seed=seed)
    rows, pressure = list(drive.trace.rows()), f"pressure_{wheel}_mpa"
    assert {tuple(row[name] for name in circuit) for row in rows} <= PHASES.keys()
    assert all(row["y6"] + row["y8"] == 1 for row in rows if row["p1"])

    def phase(row):
        is_braked = (row[own_hold], row[other_hold]) == (0, 1)
        return PHASES[tuple(row[name] for name in circuit)] if is_braked else "off"

    spells = [(name, list(spell)) for name, spell in groupby(rows, phase) if name != "off"]
    assert (spells[0][0], dict(spells).keys()) == ("build-up", {"build-up", "hold", "reduce"})
    for name, spell in spells:
        change_mpa = spell[-1][pressure] - spell[0][pressure]
        assert {"build-up": change_mpa >= 0, "hold": abs(change_mpa) < 0.1, "reduce": change_mpa <= 0.1}[name]
    assert rows[-1][pressure] < 0.01


def test_the_booster_moves_the_pedal_in_build_up_and_only_k55_keeps_the_stop_lamps_dark():
    drive = driven("sine-dwell")
    for row in drive.trace.rows():
        assert row["y1"] == max(row["y22"], row["y23"])
        assert row["k55"] >= row["y1"]
    assert max(drive.trace["master_mpa"]) == pytest.approx(0.5, abs=0.01)
    assert (drive.trace["k55"][-1], events(drive)["esp lamp blinking"].until_s < 3.5) == (0, True)

    unrelayed = start({"sine_dwell_deg": 180}, speed_kmh=80, seconds=1)
    unrelayed.car.ecus["esp"].senses.stop_lamps.k55.stuck = False
    assert any(unrelayed.run().trace["stop_lamps"])


def test_the_primary_pressure_starts_at_20_km_h():
    building = [row for row in driven("launch").trace.rows() if row["y22"] or row["y23"]]
    assert {(row["y1"], row["k55"]) for row in building if row["speed_kmh"] < 19} == {(0, 0)}
    assert {(row["y1"], row["k55"]) for row in building if row["speed_kmh"] > 21} == {(1, 1)}


def test_a_foot_on_the_pedal_lights_the_stop_lamps_in_the_middle_of_esp():
    drive = start({"sine_dwell_deg": 200}, {"at_s": 1.2, "brake": 0.15}, speed_kmh=80, seconds=2).run()
    k55, lit = drive.trace["k55"], drive.trace["stop_lamps"]
    assert (k55[120], any(lit[:121])) == (1, False)
    assert (any(k55[123:]), all(lit[123:])) == (False, True)


@pytest.mark.parametrize(("side", "inner", "outer"), [(1, "rl", "rr"), (-1, "rr", "rl")])
def test_understeer_brakes_the_inner_rear_wheel_and_cuts_the_drive(side, inner, outer):
    step = {"steering_deg": side * 300, "over_s": 1, "accelerator": 0.3}
    drive = start(step, speed_kmh=60, road={"surface": "wet"}, seconds=4).run()
    spell = next(event for event in reversed(drive.events) if event.name.startswith("ESP"))
    assert (spell.name, spell.t_s < 3.2, spell.until_s) == ("ESP understeer", True, 4)
    inner_mpa, outer_mpa = (max(drive.trace[f"pressure_{wheel}_mpa"][340:]) for wheel in (inner, outer))
    assert inner_mpa > 0.4 > 3 * outer_mpa
    assert drive.trace["drive_force_n"][-1] < 300


@pytest.mark.parametrize("pedals", [{}, {"accelerator": 0.3}], ids=["rolling", "accelerating"])
def test_esp_off_takes_esp_away_and_lights_its_lamp(pedals):
    on, off = (
        start({"sine_dwell_deg": 250, **pedals}, speed_kmh=50, seconds=2, switches=switches).run()
        for switches in ({}, ESP_OFF)
    )
    assert (esp_acts(on), esp_acts(off)) == (True, False)
    assert "esp lamp on" in events(off)


@pytest.mark.parametrize(("speed_kmh", "acts"), [(58, True), (68, False)])
def test_with_esp_off_a_braking_driver_has_esp_up_to_60_km_h(speed_kmh, acts):
    step = {"sine_dwell_deg": 150, "brake": 0.02}
    road = {"surface": "snow"}
    drive = start(step, speed_kmh=speed_kmh, road=road, seconds=2, switches=ESP_OFF).run()
    assert esp_acts(drive) is acts


def test_with_esp_off_esp_joins_in_as_the_braked_car_passes_60_km_h():
    step = {"steering_deg": 200, "brake": 0.06}
    drive = start(step, speed_kmh=66, road={"surface": "snow"}, seconds=3, switches=ESP_OFF).run()
    first = next(event for event in drive.events if event.name.startswith("ESP"))
    assert 57.5 < drive.trace["speed_kmh"][round(first.t_s * 100)] < 61
