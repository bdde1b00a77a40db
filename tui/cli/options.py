"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


FormatOption = Annotated[Format, Option("--format", case_sensitive=False, help="How to print the result.")]
LinkOption = Annotated[
    str | None,
    Option(
        "--link",
        envvar="TESTER_LINK",
        metavar="LINK",
        help="sim, demo, socketcand://HOST:PORT/CHANNEL, socketcan://can0, elm327://PORT, j2534://LIBRARY, "
        "or any python-can INTERFACE://CHANNEL. Default: the link chosen in the app, else the demo car.",
    ),
]
VehicleOption = Annotated[
    str | None,
    Option(
        "--vehicle",
        metavar="VEHICLE",
        help="toyota-hybrid (the default), toyota-avensis, mercedes-g463, toyota-uds, generic, "
        "or a definition file.",
    ),
]
FaultOption = Annotated[
    list[str] | None,
    Option(
        "--fault", metavar="NAME", help="A fault for the simulated car (see `tester sim faults`); repeats."
    ),
]
DbOption = Annotated[
    str | None,
    Option(
        "--db", envvar="TESTER_DB", metavar="URL", help="The job history. Default: SQLite in the data folder."
    ),
]
ProtocolOption = Annotated[
    str | None,
    Option(
        "--protocol", metavar="DIALECT", help="uds, kwp-toyota, kwp or obd. Default: as defined, or detected."
    ),
]
RecordOption = Annotated[
    Path | None,
    Option("--record", metavar="FILE", help="Write every frame to a log that `log decode` reads."),
]
TimeoutOption = Annotated[
    float | None, Option("--timeout", metavar="SECONDS", help="How long to wait for an ECU's answer.")
]
YesOption = Annotated[bool, Option("--yes", "-y", help="Confirm changes to a real car without being asked.")]
RepairOrderOption = Annotated[
    str | None,
    Option("--repair-order", "--ro", metavar="NUMBER", help="The repair order to file this under."),
]
PlateOption = Annotated[str | None, Option("--plate", metavar="PLATE", help="The car's number plate.")]
PendingLimitOption = Annotated[
    float | None,
    Option(
        "--pending-limit", metavar="SECONDS", help='How long an ECU may keep saying "pending". Default: 20.'
    ),
]
EcusOption = Annotated[
    list[str] | None,
    Option(
        "--ecu",
        metavar="ECU",
        help="Only this ECU: a name, or REQUEST:RESPONSE[:SUBADDRESS] in hex; repeats.",
    ),
]
EcuArgument = Annotated[str, Argument(metavar="ECU", help="A name, or REQUEST:RESPONSE[:SUBADDRESS] in hex.")]
FailOnDtcOption = Annotated[bool, Option("--fail-on-dtc", help="Exit with 1 if there are codes.")]
DetailsOption = Annotated[bool, Option("--details", help="Show freeze frames in the table too.")]
