"""Whatever a user or an ECU writes stays text."""

from dtc_db.history import History
from ecu_sim.vehicles import build_car
from tests.support.app import LARGE, using_app
from tests.support.served import served

HOSTILE = '[bold]<script>=1+1 "q" [/] [@click=app.quit]\x1b[31m'
SHOWN = '[bold]<script>=1+1 "q" [/] [@click=app.quit]\\x1b[31m'
IN_TOML = HOSTILE.replace('"', '\\"').replace("\x1b", "\\u001b")
DEFINITION = f"""
label = "car {IN_TOML}"
[ecus.skid]
include = "toyota-skid"
label = "ecu {IN_TOML}"
[ecus.skid.signals.wheel_speed_fl]
label = "[b]signal[/i]"
hint = "hint {IN_TOML}"
[ecus.skid.tests.solenoid-sla]
label = "test {IN_TOML}"
"""


async def shows(user, text):
    await user.until(lambda: text in user.screen, text)
    assert "\x1b" not in user.screen


async def test_markup_and_escape_bytes_are_shown_as_written(tmp_path):
    definition = tmp_path / "car.toml"
    definition.write_text(DEFINITION, "utf-8")
    car = build_car()
    car.ecus["skid"].software_number = "SIM[bold]X[/i]"
    with served(car=car) as server:
        options = {"link": server.link, "vehicle": str(definition), "plate": f"plate {HOSTILE}"}
        async with using_app((200, LARGE[1]), toasts=True, **options) as user:
            for text in f"car {SHOWN}", f"plate {SHOWN}", f"ecu {SHOWN}", "SIM[bold]X[/i]":
                await shows(user, text)
            await user.press("n")
            await user.sees("Note on job 1")
            await user.type(f"note {HOSTILE}")
            await shows(user, f"note {SHOWN}")
            await user.press("enter")
            await user.is_told("Added the note")
            with History() as history:
                history.add_note(1, f"from another bay {HOSTILE}")
            await user.press("9")
            await shows(user, f"from another bay {SHOWN}")
            await shows(user, f"Note: note {SHOWN}")
            await user.press("w")
            await user.sees("Report of job 1")
            await user.type("/[bold]/[/i]/report.html")
            await user.press("enter")
            await shows(user, "[bold]")
            await shows(user, "Cannot write")
            await user.press("2", "c")
            await shows(user, f"Clear the codes of ecu {SHOWN}")
            await user.press("n", "3")
            await shows(user, "[b]signal[/i]")
            await shows(user, f"hint {SHOWN}")
            await user.press("4")
            await shows(user, f"╭─ test {SHOWN}")
            await user.press("ctrl+p")
            await user.sees("Search for commands")
            await user.type("<script> data list")
            await shows(user, f"ecu {SHOWN}: Data List")
