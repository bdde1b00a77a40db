"""Opens a link and puts a car on it."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from dtc_db.definitions.loader import DEFAULT_VEHICLE, load_vehicle
from dtc_db.definitions.model import VehicleDefinition
from dtc_db.history.records import JobKey
from tester.errors import InputError
from tester.links.base import Link
from tester.links.opening import FRESH_SIMULATOR, open_link
from tester.protocol.requests.channel import DEFAULT_PENDING_LIMIT_S, Timing
from tester.protocol.requests.scheduler import Scheduler
from tester.vehicle.car import Car
from tester.vehicle.interrupts import unwinding_on_termination
from tester.vehicle.journal import Journal
from tester.vehicle.session import Confirm, Session

if TYPE_CHECKING:
    import can

_LONGEST_TIMEOUT_S = 3600


def connect(
    link: "str | can.BusABC | Link" = FRESH_SIMULATOR,
    vehicle: str | Path | VehicleDefinition = DEFAULT_VEHICLE,
    faults: Sequence[str] = (),
    *,
    confirm: Confirm = False,
    db: str | None = None,
    repair_order: str | None = None,
    plate: str | None = None,
    record: str | Path | None = None,
    timeout_s: float | None = None,
    pending_limit_s: float | None = None,
    on_warning: Callable[[str], None] = warnings.warn,
) -> Car:
    """Connect to a car; use the result in a `with` block.

    `link` is what `--link` takes, or an open python-can bus, which stays yours to shut down.
    `confirm` answers for changes to a real car: True, or a function that is given the question.
    `timeout_s` replaces the wait for an answer; `pending_limit_s` caps an ECU's "answer pending".
    """
    for seconds in (timeout_s, pending_limit_s):
        if seconds is not None and not 0 < seconds <= _LONGEST_TIMEOUT_S:
            raise InputError(
                f"A time-out must be above 0 and at most {_LONGEST_TIMEOUT_S} seconds, not {seconds:g}."
            )
    definition = vehicle if isinstance(vehicle, VehicleDefinition) else load_vehicle(vehicle, imports=True)
    with ExitStack() as cleanup:
        # From here, because an active test may be started on a thread that cannot set signal handlers.
        cleanup.enter_context(unwinding_on_termination())
        opened = open_link(link, definition, [faults] if isinstance(faults, str) else faults)
        cleanup.callback(opened.close)
        if record:
            from tester.logs.recorder import Recorder

            opened.frame_listeners.append(cleanup.enter_context(Recorder(record)))
        key = JobKey(definition.name, plate=plate, repair_order=repair_order, simulated=opened.is_simulated)
        journal = Journal(db, key, opened.description, on_warning)
        cleanup.callback(journal.close)
        timing = Timing(timeout_s, pending_limit_s or DEFAULT_PENDING_LIMIT_S, not opened.one_at_a_time)
        return Car(
            Session(definition, Scheduler(opened), journal, timing, confirm, cleanup=cleanup.pop_all())
        )
