import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from ecu_sim.vehicles import build_car
from tests.support.served import served

pytest_plugins = ["pytester"]

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run_pytest(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    return lambda *options: pytester.runpytest_inprocess("-p", "procedures.pytest_plugin", "-rs", *options)


@pytest.fixture
def example(pytester):
    pytester.makepyfile(test_brakes=(EXAMPLES / "test_brakes.py").read_text("utf-8"))


def test_the_examples_run(run_pytest, example, tester_home, cli, capsys):
    run_pytest().assert_outcomes(passed=5)
    assert not tester_home.exists(), "the user's own history was touched"
    capsys.readouterr()
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_path(str(EXAMPLES / "api_script.py"))
    assert capsys.readouterr().out.endswith("yaw-zero-point passed\nCodes left: 0\n")
    own = ("--link", "sim", "--vehicle", EXAMPLES / "my-car.toml", "--format", "json")
    assert cli("run", EXAMPLES / "stop-light-check.toml", "--auto", *own).json["result"] == "passed"
    assert 14 < cli("data", "skid", "stroke_share", "--count", 1, *own).json["values"]["stroke_share"] < 26


def test_on_a_real_car_tests_that_change_it_or_need_the_bench_are_skipped(run_pytest, example):
    real = build_car()
    for ecu in real.ecus.values():
        ecu.software_number = "F152676144"
    with served(car=real) as server:
        result = run_pytest("--tester-link", server.link)
        result.assert_outcomes(passed=1, skipped=4)
        result.stdout.fnmatch_lines(["*Allow that with --tester-yes*"])
        run_pytest("--tester-link", server.link, "--tester-yes", "-k", "solenoid").assert_outcomes(passed=1)


def test_workers_take_turns_on_a_served_car_and_each_finds_it_as_new(run_pytest, pytester):
    pytester.makepyfile(
        """
        import pytest

        @pytest.mark.tester(faults=["yaw-sensor-replaced"])
        def test_marked(car, bench):
            assert [dtc.code for dtc in car["skid"].read_dtcs()] == ["C1210", "C1336"]
            bench.ignition("off")

        @pytest.mark.parametrize("wheel", ["fl", "rr"])
        def test_injected(car, bench, wheel):
            assert car["skid"].read_dtcs() == []
            bench.inject(f"wheel-speed-{wheel}-open")
            car.wait(0.7)
            assert bench.state().faults == [f"wheel-speed-{wheel}-open"]
        """
    )
    with served() as server:
        run_pytest("-p", "xdist.plugin", "-n", "2", "--tester-link", server.link).assert_outcomes(passed=3)
        assert (server.server.car.faults, server.server.car.controls.ignition) == ([], "on")


def test_a_failure_shows_the_frames_and_a_wrong_marker_one_line(run_pytest, pytester):
    pytester.makepyfile(
        """
        import pytest

        def test_wrong(car):
            assert car["skid"].read("vehicle_speed") == 50

        @pytest.mark.tester(faults=["pump-deed"])
        def test_misspelt(car): ...

        @pytest.mark.tester(vehicle="toyota-avensis")
        def test_other_car(car): ...
        """
    )
    result = run_pytest("--tester-vehicle", "toyota-hybrid")
    result.assert_outcomes(failed=1, errors=1, skipped=1)
    result.stdout.fnmatch_lines(["tester: Unknown fault 'pump-deed'. Did you mean pump-dead*"])
    result.stdout.fnmatch_lines(["*CAN frames*", "*TX  7B0  02 21 21 00*", "*RX  7B8  03 61 21 00*"])


def test_loading_the_plugin_imports_none_of_the_tester():
    code = (
        "import sys, importlib.metadata as m; m.entry_points(group='pytest11')['tester'].load();"
        "print([name for name in ('tester', 'dtc_db', 'ecu_sim', 'can') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
