"""Options that the `sim` commands share."""

from typing import Annotated

from typer import Option

DEFAULT_VEHICLE = "toyota-hybrid"  # as in the definition loader, which is too slow to import for --help

SimVehicleOption = Annotated[
    str, Option("--vehicle", metavar="VEHICLE", help="toyota-hybrid, toyota-avensis or mercedes-g463.")
]
