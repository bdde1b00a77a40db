"""Lists and runs active tests for the command line."""

from collections.abc import Sequence

from dtc_db.definitions.model import ActiveTest, Signal
from dtc_db.definitions.signals import format_value
from tester.errors import TesterError
from tester.live_data.proof import Proof, proof_signals
from tester.live_data.recording import Row
from tester.vehicle.actuation import Actuation
from tester.vehicle.session import find_ecu, find_entry
from tui.cli.car.connecting import Target
from tui.cli.options import Format
from tui.cli.printing.health_table import SIMULATED_MARK
from tui.cli.printing.output import print_csv, print_json, print_records, print_table, say, tell


def list_tests(target: Target, ecu_name: str, output_format: Format) -> None:
    ecu = find_ecu(target.definition, ecu_name)
    records = [
        {
            "name": test.name,
            "label": test.label,
            "seconds": test.seconds,
            "max_seconds": test.max_seconds,
            "value": _setting(test),
            "evidence": test.evidence,
            "expect": test.expect,
        }
        for test in ecu.tests.values()
    ]
    if not records:
        tell(f"{ecu.name} has no active tests.")
    print_records("tests", records, output_format, ["name", "max_seconds", "value", "evidence", "label"])


def run_test(
    target: Target,
    ecu_name: str,
    protocol: str | None,
    name: str,
    seconds: float | None,
    value: float | None,
    yes: bool,
    output_format: Format,
) -> None:
    definition = find_ecu(target.definition, ecu_name)
    test = find_entry("active test", name, definition, definition.tests)
    with target.connect(yes=yes) as car:
        ecu = car.ecu(ecu_name, protocol)
        actuation = ecu.actuate(name, seconds, value)
        proof = Proof(proof_signals(car, ecu, test))
        label = test.label or test.name
        tell(f"{label}, {actuation.seconds:g} s (evidence: {test.evidence}). Ctrl-C stops it.")
        try:
            proof.run(car, ecu, actuation)
        except (TesterError, KeyboardInterrupt):
            if actuation.reply and actuation.reply.is_positive:
                _print_result(ecu.name, test, actuation, proof, car.is_simulated, output_format)
            raise
        _print_result(ecu.name, test, actuation, proof, car.is_simulated, output_format)


def _setting(test: ActiveTest) -> str:
    setting = test.setting
    return f"{setting.min:g} to {setting.max:g} {setting.unit}" if setting else ""


def _print_result(
    ecu: str, test: ActiveTest, actuation: Actuation, proof: Proof, simulated: bool, output_format: Format
) -> None:
    phases = [("before", proof.before), *(("during", row) for row in proof.during), ("after", proof.after)]
    samples = [(phase, row) for phase, row in phases if row]
    if output_format is Format.JSON:
        about = {"ecu": ecu, "test": test.name, "evidence": test.evidence, "seconds": actuation.seconds}
        result = {"ending": actuation.ending, "released": actuation.is_released}
        rows = [{"phase": phase, "t": row.t, "values": row.values} for phase, row in samples]
        print_json({"schema": 1, "simulated": simulated, **about, **result, "samples": rows})
    elif output_format is Format.CSV:
        cells = [[phase, row.t, *row.values.values(), str(simulated).lower()] for phase, row in samples]
        print_csv(["phase", "t", *proof.signals, "simulated"], cells)
    else:
        if simulated:
            say(SIMULATED_MARK, "bold magenta")
        _print_proof(proof)
        if test.expect:
            say(f"Expected: {test.expect}")
        release = "released" if actuation.is_released else "RELEASE NOT CONFIRMED"
        say(f"{test.name}: {actuation.ending}, {release}.", "bold")


def _print_proof(proof: Proof) -> None:
    if not proof.signals:
        say("This ECU has no known signal that shows the effect: watch and listen.")
        return
    phases: list[Sequence[Row | None]] = [[proof.before], proof.during, [proof.after]]
    rows = [
        [reference, *(_span(reference, signal, rows) for rows in phases), signal.unit]
        for reference, signal in proof.signals.items()
    ]
    print_table(["Signal", "Before", "During", "After", "Unit"], rows)


def _span(reference: str, signal: Signal, rows: Sequence[Row | None]) -> str:
    values = [value for row in rows if row and (value := row.values[reference]) is not None]
    if not values:
        return "-"
    return " to ".join(dict.fromkeys(format_value(signal, value) for value in (min(values), max(values))))
