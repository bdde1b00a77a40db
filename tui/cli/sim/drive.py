"""`tester sim drive`: run a scenario on the simulated car."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dtc_db.errors import InputError
from dtc_db.paths import user_path
from tui.cli.options import FaultOption, Format, FormatOption
from tui.cli.printing.output import paint, print_csv, print_json, print_table, say, tell
from tui.cli.sim.drive_plot import plot
from tui.cli.sim.options import DEFAULT_VEHICLE, SimVehicleOption

if TYPE_CHECKING:
    from ecu_sim.scenarios.outcomes import Figure
    from ecu_sim.scenarios.runner import Drive

_PLOT_WIDTHS = (40, 110)


def register(sim_app: typer.Typer) -> None:
    sim_app.command()(drive)


def drive(
    scenario: Annotated[
        str | None, typer.Argument(metavar="[SCENARIO]", help="A built-in scenario or a TOML file.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set one of its keys; repeats.")
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(
            "--without", metavar="CONTROL", help="abs, ebd, ba, trc, vsc, hac, pcs or pksb; repeats."
        ),
    ] = None,
    trace: Annotated[
        Path | None, typer.Option("--trace", metavar="FILE.csv", help="Write the true values of each 10 ms.")
    ] = None,
    fault: FaultOption = None,
    vehicle: SimVehicleOption = DEFAULT_VEHICLE,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Seeds the sensors' noise.")] = 0,
    output: FormatOption = Format.TABLE,
) -> None:
    """Drive a scenario and show what happened. With no scenario, list them."""
    if scenario is None:
        if settings or without or trace or fault:
            raise InputError("Name the scenario to drive. `tester sim drive` alone lists them.")
        _list_scenarios(vehicle, output)
        return
    if trace and trace.suffix.lower() == ".toml":
        raise InputError(f"The trace is CSV, and could overwrite a scenario as {trace}. Give it a .csv name.")
    from ecu_sim.scenarios.runner import run_scenario

    result = run_scenario(
        scenario,
        _split(settings or []),
        vehicle=vehicle,
        faults=fault or [],
        without=without or [],
        seed=seed,
    )
    if trace:
        _save_trace(result, trace)
    if output is Format.JSON:
        print_json(_as_json(result))
    elif output is Format.CSV:
        rows = [(figure.name, str(_rounded(figure)).lower(), figure.unit) for figure in result.outcome]
        print_csv(["figure", "value", "unit"], [("simulated", "true", ""), *rows])
    else:
        _show(result)


def _split(settings: list[str]) -> dict[str, str]:
    for setting in settings:
        if "=" not in setting:
            raise InputError(f"--set {setting} has no value. Write it as KEY=VALUE, such as speed=80.")
    return {key.strip(): value.strip() for key, value in (setting.split("=", 1) for setting in settings)}


def _list_scenarios(vehicle: str, output: Format) -> None:
    from ecu_sim.scenarios.loader import load_scenario, scenario_names
    from ecu_sim.vehicles import find_design

    car = find_design(vehicle).name
    scenarios = [scenario for scenario in map(load_scenario, scenario_names()) if scenario.suits(car)]
    if output is Format.JSON:
        listed = [{"name": s.name, "keys": s.keys, "description": s.description} for s in scenarios]
        print_json({"schema": 1, "scenarios": listed})
        return
    rows = [(s.name, _spell_keys(s.keys), s.description) for s in scenarios]
    if output is Format.CSV:
        print_csv(["scenario", "keys", "description"], rows)
    else:
        print_table(["Scenario", "Keys", "What happens"], rows)


def _spell_keys(keys: dict[str, float | str | bool]) -> str:
    return " ".join(f"{key}={str(value).lower().removesuffix('.0')}" for key, value in keys.items())


def _save_trace(result: Drive, path: Path) -> None:
    target = user_path(path)
    try:
        with target.open("w", encoding="utf-8", newline="") as file:
            result.trace.write_csv(file)
    except OSError as error:
        raise InputError(f"Cannot write the trace to {path}: {error.strerror}.") from None
    tell(f"Wrote {len(result.trace)} rows to {path}.")


def _rounded(figure: Figure) -> float | bool:
    return figure.value if isinstance(figure.value, bool) else round(figure.value, 3) + 0.0


def _stored_codes(result: Drive) -> list[dict[str, str]]:
    return [{"ecu": name, "code": dtc.code} for name, ecu in result.car.ecus.items() for dtc in ecu.dtcs]


def _as_json(result: Drive) -> dict[str, object]:
    car = result.car
    return {
        "schema": 1,
        "simulated": True,
        "scenario": result.scenario.name,
        "vehicle": car.design.name,
        "keys": result.scenario.keys,
        "without": sorted(car.without),
        "faults": car.faults,
        "seed": car.seed,
        "duration_s": result.time_s,
        "outcome": {figure.name: _rounded(figure) for figure in result.outcome},
        "events": result.events,
        "dtcs": _stored_codes(result),
    }


def _show(result: Drive) -> None:
    car, scenario = result.car, result.scenario
    say(f"{scenario.name} on the simulated {car.design.name}", "bold")
    conditions = [
        _spell_keys(scenario.keys),
        *(f"without {name}" for name in sorted(car.without)),
        *car.faults,
    ]
    say(", ".join(filter(None, conditions)))
    codes = ", ".join(" ".join(code.values()) for code in _stored_codes(result))
    figures = [(figure.label, _spell_figure(figure)) for figure in result.outcome]
    print_table([], [*figures, ("Codes stored", codes or "none")])
    if result.events:
        say()
        events = [(f"{event.t_s:6.2f}", f"{event.until_s:6.2f}", event.name) for event in result.events]
        print_table(["From s", "  To s", "Event"], events)
    width = min(max(shutil.get_terminal_size().columns - 1, _PLOT_WIDTHS[0]), _PLOT_WIDTHS[1])
    for panel in scenario.report.plot:
        say()
        for line in plot({column: result.trace[column] for column in panel}, result.time_s, width):
            print("".join(paint(*piece) for piece in line).rstrip())


def _spell_figure(figure: Figure) -> str:
    if isinstance(figure.value, bool):
        return "yes" if figure.value else "no"
    return f"{figure.value:z.2f} {figure.unit}"
