"""`tester scan --discover`: the search, its progress, and the definition file that it offers."""

import re
from pathlib import Path

from dtc_db.definitions.address import MAX_11_BIT_ID
from dtc_db.errors import InputError, StorageError
from tester.discovery.naming import Discovery
from tester.discovery.search import DIAGNOSTIC_IDS
from tui.cli.car.codes import View, show
from tui.cli.car.connecting import Target
from tui.cli.printing.output import tell, warn


def discover_car(target: Target, ids: str | None, save: Path | None, view: View) -> None:
    id_range = _parse_ids(ids) if ids else DIAGNOSTIC_IDS
    if save and save.exists():
        raise InputError(f"{save} exists already. Choose another file for --save, or delete it.")
    target.vehicle = target.vehicle or "generic"
    stages: set[str] = set()

    def on_progress(stage: str, share: float) -> None:
        if stage not in stages:
            stages.add(stage)
            tell(f"{share:4.0%} {stage}")

    with target.connect() as car:
        discovery = car.discover(id_range, on_progress=on_progress)
    if discovery.check.ecus:
        _offer(discovery, save)
    show(discovery.check, view, by_name=False)


def _parse_ids(text: str) -> range:
    match = re.fullmatch(r"\s*([0-9a-f]{1,3})\s*-\s*([0-9a-f]{1,3})\s*", text, re.IGNORECASE)
    if not match or not int(match[1], 16) <= int(match[2], 16) <= MAX_11_BIT_ID:
        raise InputError(f"{text!r} is not a range of 11-bit ids. Write it in hex, as 600-7FF.")
    return range(int(match[1], 16), int(match[2], 16) + 1)


def _offer(discovery: Discovery, path: Path | None) -> None:
    try:
        path = discovery.save(path)
    except StorageError as error:
        warn(f"{error} The definition follows.\n{discovery.definition_toml}")
    else:
        tell(f"Next time, skip the search with --vehicle {path}")
