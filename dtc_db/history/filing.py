"""Which job an entry belongs to. When in doubt a new job is opened: two cars in one would fake a repair."""

import socket
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, Row, select, update

from dtc_db.errors import InputError
from dtc_db.history.encoding import storable
from dtc_db.history.records import JobKey
from dtc_db.history.search import fold, with_words
from dtc_db.history.tables import insert_row, jobs

_VISIT = timedelta(hours=18)  # long enough for a car left overnight
_SAME_HOOK_UP = timedelta(hours=2)
_LONGEST_LABEL = 100

_JobRow = Row[*tuple[Any, ...]]


def station() -> str:
    """This computer's name. Every bay of a shop may call its link can0."""
    return storable(socket.gethostname())


def file_under(
    connection: Connection, key: JobKey, link: str | None, now: datetime, words: Iterable[str]
) -> int:
    """Open or update the job for `key`, let a search find it by `words`, and return its number."""
    key = _tidied(key)
    job = _find(connection, key, link, now)
    known = job or key
    plate, repair_order = key.plate or known.plate, known.repair_order or key.repair_order
    labels = [key.vehicle, key.vin or "", key.plate or "", key.repair_order or ""]
    values = {
        "vin": known.vin or key.vin,
        "plate": plate,
        "repair_order": repair_order,
        "repair_order_key": repair_order and _order_key(repair_order),
        "updated_at": now,
        "station": station(),
        "link": link or (job.link if job else None),
        "words": with_words(job.words if job else "simulated" * key.simulated, [*labels, *words]),
    }
    if job:
        connection.execute(update(jobs).where(jobs.c.id == job.id), values)
        return int(job.id)
    values |= {"vehicle": key.vehicle, "simulated": key.simulated, "opened_at": now}
    return insert_row(connection, jobs, **values)


def current_job(connection: Connection, key: JobKey, link: str | None, now: datetime) -> int | None:
    job = _find(connection, _tidied(key), link, now)
    return job.id if job else None


def _find(connection: Connection, key: JobKey, link: str | None, now: datetime) -> _JobRow | None:
    newest_first = select(jobs).order_by(jobs.c.updated_at.desc(), jobs.c.id.desc())
    if key.repair_order:
        under_order = newest_first.where(jobs.c.repair_order_key == _order_key(key.repair_order))
        fitting = [job for job in connection.execute(under_order) if _may_be(key, job)]
        if fitting:
            return next((job for job in fitting if _is_same_car(key, job)), fitting[0])
    recent = connection.execute(newest_first.where(jobs.c.updated_at > now - _VISIT)).all()
    if key.simulated:  # every simulator of a vehicle has the same VIN
        recent = [job for job in recent if _agree(link, job.link)]
    for job in recent:
        if _is_same_car(key, job) and _may_be(key, job):
            return job
    # A car without a name can only be the one that was last on this link.
    here = station()
    last = next((job for job in recent if job.station == here and _agree(link, job.link)), None)
    if last is None or last.updated_at <= now - _SAME_HOOK_UP or (_is_named(key) and _is_named(last)):
        return None
    return last if _may_be(key, last) else None


def _is_named(car: JobKey | _JobRow) -> bool:
    return bool(car.vin or car.plate or car.repair_order)


def _is_same_car(key: JobKey, job: _JobRow) -> bool:
    if key.vin and job.vin:
        return bool(key.vin == job.vin)
    return bool(key.plate and job.plate and fold(key.plate) == fold(job.plate))


def _may_be(key: JobKey, job: _JobRow) -> bool:
    """Whether nothing that is known tells them apart. Under one VIN, a new plate is a correction."""
    return (
        (key.vehicle, key.simulated) == (job.vehicle, job.simulated)
        and _agree(key.repair_order and _order_key(key.repair_order), job.repair_order_key)
        and _agree(key.vin, job.vin)
        and (_is_same_car(key, job) or not (key.plate and job.plate))
    )


def _agree(one: str | None, other: str | None) -> bool:
    return not one or not other or one == other


def _order_key(repair_order: str) -> str:
    return fold(repair_order) or repair_order


def _tidied(key: JobKey) -> JobKey:
    vin = _label("VIN", key.vin)
    # An ECU that was never given the VIN answers with one filler repeated, the same in every car.
    vin = vin.upper() if vin and len(set(fold(vin.replace("\\x", "")))) > 1 else None
    plate, repair_order = _label("plate", key.plate), _label("repair order", key.repair_order)
    return JobKey(storable(key.vehicle), vin, plate, repair_order, key.simulated)


def _label(what: str, text: str | None) -> str | None:
    text = " ".join((text or "").split())
    if len(text) > _LONGEST_LABEL:
        raise InputError(f"The {what} is over the limit of {_LONGEST_LABEL} characters.")
    return storable(text) or None
