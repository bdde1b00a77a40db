"""What decoding a log finds: a health check, and what only a log can add to one."""

from msgspec import Struct

from dtc_db.results import Dtc, EcuReport, HealthCheck
from tester.logs.formats.summary import LogSummary


class Clear(Struct):
    """One ECU's codes on both sides of a clear. A side is None if the log has no read there."""

    t: float  # seconds from the first frame
    name: str
    accepted: bool | None  # None: the ECU did not answer
    before: EcuReport | None
    after: EcuReport | None
    count: int = 1  # how many clears this stands for, once an ECU has more than the limit
    earlier_dtcs: list[Dtc] = []  # the codes that were read before those others


class UnreadEcu(Struct):
    """An ECU that answered, and that the log never asks for its codes."""

    name: str
    request_id: str
    response_id: str
    sub_address: str | None
    identity: dict[str, str]


class LogCheck(HealthCheck, kw_only=True):
    clears: list[Clear]
    unread_ecus: list[UnreadEcu]
    silent_addresses: list[str]  # asked for codes in a blind sweep, with no sign that an ECU is there
    log: LogSummary
