"""The bench works the simulated car itself, and the tester then finds what it did."""

import re

import pytest

from ecu_sim.vehicles import VEHICLES, build_car
from tests.support.app import using_app
from tui.app.bench import training
from tui.app.bench.cluster import dashboard_of
from tui.app.bench.diagrams.drawing import Drawing
from tui.app.bench.diagrams.view import circuit_of
from tui.app.bench.knobs import knobs_of
from tui.app.bench.training import Training


async def pick(user, key, words):
    await user.press(key)
    await user.sees("Type to narrow")
    await user.type(words)
    await user.press("enter")


async def test_controls_faults_and_scenarios_reach_the_car():
    async with using_app(link="sim") as user:
        run = user.station.workshop.do
        await user.press("6", "right", "b")
        await run(lambda car: car.run(1))
        await user.sees(
            "Ignition +ready", "Brake pedal +250 N", "● READY", "○ ABS", r"\[SMC ✕\]", r"FL [1-9]"
        )
        await pick(user, "f", "wheel-speed-fr-open")
        await user.is_told("Injected")
        await run(lambda car: car.run(2))
        await user.sees("● ABS", "Faults: wheel-speed-fr-open")
        await pick(user, "f", "wheel-speed-fr-open")
        await user.sees("Faults: none")
        await pick(user, "d", "panic-stop")
        await user.sees(r"panic-stop · 0\.\d s", r"\d\d km/h")
        await run(lambda car: car.run(8))
        await user.sees(r" 0 km/h", r"panic-stop · .*: \d+\.?\d* m")


async def test_a_training_hides_its_fault_until_the_verdict(monkeypatch):
    monkeypatch.setattr(training, "choice", lambda faults: next(f for f in faults if f.name == "pump-dead"))
    async with using_app(link="sim") as user:
        part = user.station.workshop.car.find_fault("pump-dead").part
        await user.press("6", "t")
        await user.sees("Start a training")
        await user.press("y")
        await user.sees(r"Skid control +✗")
        await user.press("6")
        await user.sees("TRAINING")
        assert "pump-dead" not in user.screen
        await pick(user, "f", part)
        await user.is_told("Replaced")
        await user.press("t")
        await user.sees("Is the repair finished")
        await user.press("y")
        await user.sees("✓ The repair was right")


@pytest.mark.parametrize(
    ("hidden", "parts_of_faults", "reason"),
    [
        ("wheel-speed-fr-open", [], "still there"),
        ("wheel-speed-fr-open", ["wheel-speed-fl-open"], "still there"),
        ("wheel-speed-fr-open", ["pump-dead", "wheel-speed-fr-open"], "without need"),
        ("yaw-sensor-replaced", ["yaw-sensor-replaced"], "a procedure, and no part. It is still there"),
    ],
)
def test_a_wrong_repair_is_called_wrong(hidden, parts_of_faults, reason):
    car = build_car(faults=[hidden], provoke=False)
    lesson = Training(car.find_fault(hidden), car_choice=None)
    for name in parts_of_faults:
        lesson.replace(car, car.find_fault(name).part)
    is_right, reasons = lesson.verdict(car)
    assert not is_right
    assert reason in " ".join(reasons)


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_every_vehicle_has_controls_a_cluster_and_a_diagram_that_fits_a_small_terminal(vehicle):
    car = build_car(vehicle)
    knobs = {knob.label: knob for knob in knobs_of(car)}
    knobs["Brake pedal"].turn(5)
    car.run(1)
    assert "mixed" not in [knob.position() for knob in knobs.values()]
    assert "abs" in dashboard_of(car).lamps
    circuit = circuit_of(car)
    drawing = Drawing((50, 12), lambda mpa: f"{mpa:.1f}")
    circuit.draw(drawing)
    picture = "\n".join("".join(span.text for span in line) for line in drawing.lines())
    assert len(re.findall(r"[A-Z]+\d* [○✕]", picture)) >= 12, picture
    assert len(re.findall(r"[FR][LR] [1-9]\d?\.\d", picture)) == 4, picture
