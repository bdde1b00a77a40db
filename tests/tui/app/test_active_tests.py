"""Nothing moves without a yes, and everything that moves can be stopped."""

import asyncio
import threading

from dtc_db.history import History
from ecu_sim.car.controls import Lever
from ecu_sim.vehicles import build_car
from tests.support.app import using_app
from tests.support.served import served


async def open_test(user, words):
    await user.press("ctrl+p")
    await user.sees("Search for commands")
    await user.type(f"skid active test {words}")
    await user.sees(f"Skid control: Active Test: {words}")
    await user.press("enter")
    await user.sees(f"╭─ {words}")


async def start_for_a_long_time(user):
    await user.sees("Ready")
    await user.press(*["right"] * 20, "enter")
    await user.sees("Start the active test")
    await user.press("y")
    await user.sees("RUNNING +ON")


def roll_away(car):
    car.controls.lever, car.controls.parking_brake = Lever.N, False
    car.chassis.set_speed(20.0)


def audited():
    with History() as history:
        return [record.action for record in history.load_job(history.latest_job().id).audit]


async def test_escape_releases_from_a_dialog_on_another_page_while_other_work_is_stuck():
    async with using_app(link="sim", real_time=True) as user:
        skid = user.station.workshop.car.ecus["skid"]
        await open_test(user, "SMC")
        await start_for_a_long_time(user)
        await user.until(lambda: "solenoid-smc" in skid.forced)
        unstick = threading.Event()
        stuck = [asyncio.create_task(user.app.workspace.call(lambda car: unstick.wait())) for _ in range(40)]
        await user.press("7", "question_mark")
        await user.sees("Help: Trace")
        await user.press("escape")
        await user.until(lambda: user.station.activity is None)
        assert not skid.forced
        unstick.set()
        await asyncio.gather(*stuck)
        await user.sees("Help: Trace")
        await user.press("escape", "4")
        await user.sees("Released: stopped")

        await user.press("enter")
        await user.sees("Start the active test")
        await user.press("y")
        await user.until(lambda: skid.forced)
        await user.station.workshop.do(roll_away)
        await user.sees("Cut short, and released", "✗ Car at a standstill")
        assert not skid.forced
        await user.press("enter")
        await user.is_told("Not started.*standstill")


async def test_a_real_car_gets_no_invented_request_and_no_change_without_a_yes():
    car = build_car(faults=["wheel-speed-fr-open"])
    for ecu in car.ecus.values():
        ecu.software_number = "F152647200"
    with served(car=car) as real:
        async with using_app(link=real.link) as user:
            assert "SIMULATED" not in user.screen
            await user.press("c")
            await user.sees("REAL CAR")
            await user.press("n", "3", "slash")
            await user.type("accumulator")
            await user.press("down")
            await user.sees(r"Accumulator sensor +3\.\d\d V", "Accumulator pressure +simulator only")
            await user.press("escape", "5")
            await user.sees("Route +check-wire", "⊘.*simulator only")

            await open_test(user, "Pump motor")
            await user.sees("⊘ Pump motor", "Not available on a real car", "definition file")
            await user.press("enter")
            await user.is_told("not available on a real car")
            assert audited() == []

            await user.press("home", "down", "down", "down")
            await start_for_a_long_time(user)
            assert "start solenoid-scc" in audited()
            real.server.close()
            await user.sees("The actuator may still be on", "ignition off")
            assert "switch the ignition off" in user.station.left_to_do[0]


async def test_aborting_a_procedure_says_what_to_put_back():
    async with using_app(link="sim") as user:
        await user.press("5")
        await user.sees("Route +tester")
        await user.press("r")
        await user.sees("Route +check-wire")
        await user.press("enter")
        await user.sees("Start the procedure")
        await user.press("y")
        for step, key in ("Park", "enter"), ("Erase", "y"), ("Enter test mode", "enter"):
            await user.sees(f"▶ {step}", "your turn")
            await user.press(key)
        await user.until(lambda: "✓ Enter test mode" in user.screen)
        await user.press("escape")
        await user.sees("ABORTED", "Still to do", "wire")
        assert user.station.car.actuations == []
