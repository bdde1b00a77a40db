"""The main jobs, by keyboard alone."""

import json

from tests.support.app import LARGE, using_app


async def test_a_whole_repair_by_keyboard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with using_app(fault=["yaw-sensor-replaced"], repair_order="RO-17") as user:
        await user.sees("SIMULATED", r"1 C1210", r"└ C1336")
        await user.press("enter")
        await user.sees("blink code 36", "p Procedure yaw-zero-point")
        await user.press("p")
        await user.sees(r"▌Yaw rate.*yaw-zero-point")
        await user.press("enter")
        await user.sees("Start the procedure")
        await user.press("y")
        await user.sees("Step 1 of", "Enter Done")
        await user.press("enter")
        await user.sees("PASSED", r"~ \d codes")
        await user.press("r")
        await user.sees("Nothing to fix")
        await user.press("w")
        await user.sees("Report of job 1", "codes fixed")
        await user.press("enter")
        await user.is_told("Wrote .*report-job-1-simulated.html")
        await user.press("w")
        await user.sees("Report of job 1")
        await user.type("after.json")
        await user.press("enter")
        await user.is_told("Wrote .*after.json")

    report = json.loads((tmp_path / "after.json").read_text("utf-8"))
    codes = {code["code"]: code["status"] for problem in report["problems"] for code in problem["codes"]}
    assert (codes["C1210"], codes["C1336"], report["all_clear"]) == ("fixed", "fixed", True)
    assert [(run["name"], run["result"]) for run in report["procedures"]] == [("yaw-zero-point", "passed")]
    assert "RO-17" in (tmp_path / "report-job-1-simulated.html").read_text("utf-8")


async def test_the_demo_car_opens_unasked_and_its_present_faults_come_back_after_a_clear():
    async with using_app() as user:
        await user.sees("· demo", r"12\.6 V", "C0200")
        await user.press("2")
        await user.sees(r"C1202 +history")
        await user.press("c")
        await user.sees("Clear the codes of Skid control")
        await user.press("enter")
        assert "Clear the codes of" in user.screen, "Enter must not count as a yes"
        await user.press("y")
        await user.is_told(r"Saved and cleared \d codes; \d came back")
        await user.sees(r"C0200 +current")
        assert "C1202" not in user.screen
        await user.press("escape")
        await user.sees(r"Power steering +✗ 1 code")


async def test_a_silent_ecu_is_never_shown_as_healthy_and_the_bus_check_sees_one_drop_out():
    async with using_app(fault=["meter-silent"]) as user:
        await user.sees(
            r"Combination meter +\? no response +\? +\? +\?", r"Power steering +✓ no codes", r"\? V"
        )
        assert "Nothing to fix" not in user.screen
        await user.press("b")
        await user.sees(r"Combination meter +✗ silent", r"Power steering +✓ on the bus")
        await user.station.workshop.do(lambda car: car.inject("eps-silent"))
        await user.sees(r"Power steering +✗ dropped out +■*·+ +1")


async def test_signal_check_ticks_sensors_off_and_leaves_the_one_that_never_proves_itself():
    async with using_app(LARGE, fault=["wheel-speed-fr-open"]) as user:
        await user.press("p")
        await user.sees("▌.*signal-check")
        await user.press("h", "enter")
        await user.sees("Start the procedure")
        await user.press("y")
        await user.sees("FAILED", "│▌✗", "✓ Speed sensor front left", "○ Speed sensor front right")


async def test_a_generic_scan_does_not_pass_for_the_whole_car_and_a_search_finds_the_brakes():
    async with using_app(vehicle="generic", fault=["wheel-speed-fr-open"]) as user:
        await user.sees("Only OBD-II ECUs were asked", "the f key")
        assert "Nothing to fix" not in user.screen
        await user.press("f")
        await user.sees("Find the ECUs of this car")
        await user.press("y")
        await user.sees(r"C0200 +Front right")
        assert "Only OBD-II" not in user.screen
