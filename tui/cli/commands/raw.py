"""`tester raw`"""

from typing import TYPE_CHECKING, Annotated

import typer

from tui.cli.car.connecting import Target, with_target
from tui.cli.options import EcuArgument, Format, FormatOption, ProtocolOption, YesOption
from tui.cli.printing.output import print_csv, print_json, say, tell

if TYPE_CHECKING:
    from tester.protocol.requests.steps import Reply


def register(app: typer.Typer) -> None:
    app.command("raw")(raw)


@with_target
def raw(
    target: Target,
    ecu_name: EcuArgument,
    hex_bytes: Annotated[list[str], typer.Argument(metavar="HEX", help='The request, such as "21 03".')],
    protocol: ProtocolOption = None,
    yes: YesOption = False,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Send one request and print the answer."""
    from tester.errors import EcuError
    from tester.vehicle.raw import parse_request
    from tester.vehicle.session import find_ecu

    request = parse_request(" ".join(hex_bytes))
    find_ecu(target.definition, ecu_name)
    with target.connect(yes=yes) as car:
        ecu = car.ecu(ecu_name, protocol)
        reply = ecu.raw(request)
        simulated = car.is_simulated or (bool(reply.payload) and ecu.is_simulated)
    _print_reply(ecu.name, reply, simulated, output_format)
    if not reply.is_positive:
        raise EcuError(f"{ecu.name} {reply.describe()}.")


def _print_reply(ecu: str, reply: "Reply", simulated: bool, output_format: Format) -> None:
    from tester.protocol.requests.steps import Status
    from tester.protocol.services import spaced_hex
    from tui.cli.printing.health_table import SIMULATED_MARK

    outcomes = {Status.POSITIVE: "answered", Status.REFUSED: "refused", Status.CUT_OFF: "incomplete"}
    responses = [spaced_hex(message) for message in (reply.payload, *reply.further) if message]
    about = {
        "ecu": ecu,
        "request": spaced_hex(reply.request),
        "outcome": outcomes.get(reply.status, "no-response"),
    }
    if output_format is Format.JSON:
        response = next(iter(responses), None)
        print_json(
            {"schema": 1, "simulated": simulated, **about, "response": response, "responses": responses}
        )
    elif output_format is Format.CSV:
        rows = [[*about.values(), response, str(simulated).lower()] for response in responses or [""]]
        print_csv([*about, "response", "simulated"], rows)
    else:
        if simulated:
            tell(SIMULATED_MARK)
        for response in responses:
            say(response)
