"""Choosing a link, losing it, and getting it back."""

from ecu_sim.servers.server import SimServer
from ecu_sim.vehicles import build_car
from tests.support.app import using_app
from tests.support.served import served
from tui.app.state import workspace
from tui.settings import load_settings, settings_file


async def test_a_lost_link_says_so_leaves_stale_values_and_comes_back(monkeypatch):
    monkeypatch.setattr(workspace, "RETRY_S", 0.1)
    car = build_car()
    with SimServer(car) as server:
        port = server.open_socketcand()
        server.start()
        async with using_app(link=f"socketcand://127.0.0.1:{port}/sim0") as user:
            await user.sees("SIMULATED", "● online")
            await user.press("3")
            await user.sees(r"Vehicle speed +0\.0")
            server.close()
            await user.sees("✗ no link", "Trying again", r"Vehicle speed +~0\.0", r"~12\.6 V", "~ no codes")
            await user.press("1")
            await user.sees("Stale: read before the link was lost")
            with SimServer(build_car(faults=["wheel-speed-fr-open"])) as again:
                again.open_socketcand(port)
                again.start()
                await user.sees("● online", "SIMULATED", "C0200")
                await user.press("3")
                await user.sees(r"Vehicle speed +0\.0")
                await user.press("6")
                await user.sees("works only on a simulated car")


async def test_a_link_is_remembered_only_once_it_has_worked():
    with served() as car:
        async with using_app(link="nonsense", scanned=False) as user:
            await user.sees("Unknown link 'nonsense'", "The car has not been read")
            assert "SIMULATED" not in user.screen
            await user.press("ctrl+o")
            await user.sees("Simulated demo car")
            await user.click("Simulated healthy car")
            await user.sees(r"Link +sim\b")
            await user.press("tab", "tab", "tab")
            await user.type("no-such-car")
            await user.press("enter")
            await user.sees("Unknown vehicle")
            assert load_settings().link is None
            await user.type("toyota-hybrid")
            await user.press("shift+tab")
            await user.type(car.link)
            await user.press("enter")
            await user.scanned()
            await user.press("ctrl+t", "ctrl+n")
    settings = load_settings()
    assert (settings.link, settings.vehicle) == (car.link, "toyota-hybrid")
    assert (settings.theme, settings.units) == ("light", "us")


async def test_settings_of_a_newer_version_are_left_alone():
    content = '{"format": 2, "link": "elm327://COM3"}'
    settings_file().parent.mkdir(parents=True)
    settings_file().write_text(content)
    async with using_app(link="nonsense", scanned=False) as user:
        await user.press("ctrl+t")
        await user.is_told("holds until you quit.*newer tester")
        assert not user.app.current_theme.dark
    assert settings_file().read_text() == content
