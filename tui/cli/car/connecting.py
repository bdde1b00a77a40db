"""The options that every command on a car shares, and the connection that they describe."""

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tui.cli.options import (
    DbOption,
    FaultOption,
    LinkOption,
    PendingLimitOption,
    PlateOption,
    RecordOption,
    RepairOrderOption,
    TimeoutOption,
    VehicleOption,
)
from tui.cli.printing.output import tell, warn

if TYPE_CHECKING:
    from dtc_db.definitions.model import VehicleDefinition
    from tester import Car


@dataclass
class Target:
    """Each field is an option of the commands that take a `target`."""

    link: LinkOption = None
    vehicle: VehicleOption = None
    fault: FaultOption = None
    db: DbOption = None
    repair_order: RepairOrderOption = None
    plate: PlateOption = None
    record: RecordOption = None
    timeout: TimeoutOption = None
    pending_limit: PendingLimitOption = None

    def __post_init__(self) -> None:
        self.link_was_given = self.link is not None

    @functools.cached_property
    def definition(self) -> "VehicleDefinition":
        from dtc_db.definitions.loader import DEFAULT_VEHICLE, load_vehicle

        self.apply_settings()
        return load_vehicle(self.vehicle or DEFAULT_VEHICLE, imports=True)

    def apply_settings(self) -> None:
        """Without --link, the app's last link and vehicle; without those, the demo car."""
        if self.link is None and self.fault:
            self.link = "sim"
        elif self.link is None:
            from tui.settings import load_settings

            settings = load_settings()
            self.link, self.vehicle = settings.link or "demo", self.vehicle or settings.vehicle

    def connect(self, *, yes: bool = False) -> "Car":
        from tester import connect

        definition = self.definition
        assert self.link is not None  # the settings have been applied
        if not self.link_was_given and self.link != "sim":
            using = "the simulated demo car" if self.link == "demo" else f"{self.link}, as chosen in the app"
            tell(f"Using {using}. Choose another with --link.")
        return connect(
            self.link,
            definition,
            self.fault or (),
            confirm=yes or ask,
            db=self.db,
            repair_order=self.repair_order,
            plate=self.plate,
            record=self.record,
            timeout_s=self.timeout,
            pending_limit_s=self.pending_limit,
            on_warning=warn,
        )


def ask(question: str) -> bool:
    """Headless, the answer is no."""
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def with_target(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `Target` in place of the command's `target` parameter."""
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "target"]
    shared = list(inspect.signature(Target).parameters.values())

    @functools.wraps(command)
    def run(**options: Any) -> None:
        command(target=Target(**{each.name: options.pop(each.name) for each in shared}), **options)

    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (*own, *shared)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
