"""Finding jobs. Each job keeps a list of its words, with letter case, accents and punctuation removed."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta

from sqlalchemy import ColumnElement, false, select

from dtc_db.errors import InputError
from dtc_db.history.tables import entries, jobs
from dtc_db.results import HealthCheck

_MOST_TERMS = 50
_DATE = re.compile(r"(2\d{3})-(\d\d)(?:-(\d\d))?")
_DAYS_AGO = {"today": 0, "yesterday": 1}


def fold(text: str) -> str:
    """The letters and digits of `text`, so that "AB-123 CD" and "ab123cd" are the same plate."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def with_words(known: str, more: Iterable[str]) -> str:
    """The word list `known`, with `more` added once each."""
    return " ".join(dict.fromkeys([*known.split(), *filter(None, map(fold, more))]))


def code_words(check: HealthCheck) -> Iterator[str]:
    for ecu in check.ecus:
        for dtc in ecu.dtcs:
            yield dtc.full_code
            yield from (f"{dtc.code}/{inf_code}" for inf_code in dtc.inf_codes)


def conditions(search: str, today: date) -> list[ColumnElement[bool]]:
    """What a job must meet: each term is part of one of its words, or a day or month of work on it."""
    terms = search.split()
    if len(terms) > _MOST_TERMS:
        raise InputError(f"A search takes at most {_MOST_TERMS} words.")
    found = [_condition(term, today) for term in terms if fold(term)]
    return [false()] if terms and not found else found


def _condition(term: str, today: date) -> ColumnElement[bool]:
    in_words = jobs.c.words.contains(fold(term))
    if not (days := _days(term.lower(), today)):
        return in_words
    start, end = (datetime.combine(day, time()).astimezone() for day in days)
    worked_on = select(entries.c.job_id).where(entries.c.at >= start, entries.c.at < end)
    touched = (jobs.c.updated_at >= start) & (jobs.c.updated_at < end)  # a job may hold only audit records
    in_period = jobs.c.id.in_(worked_on) | touched
    # A repair order may be numbered like a date, but "today" in a note is about another day.
    return in_period if term.isalpha() else in_period | (jobs.c.repair_order_key == fold(term))


def _days(term: str, today: date) -> tuple[date, date] | None:
    """The first day that `term` names and the day after its last, or None if it is no date."""
    if term in _DAYS_AGO:
        first = today - timedelta(days=_DAYS_AGO[term])
        return first, first + timedelta(days=1)
    if not (match := _DATE.fullmatch(term)):
        return None
    try:
        first = date(int(match[1]), int(match[2]), int(match[3] or 1))
    except ValueError:
        return None
    return first, (first + timedelta(days=1) if match[3] else (first + timedelta(days=31)).replace(day=1))
