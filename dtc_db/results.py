"""What a health check finds. These objects are the public JSON and what the job history stores."""

from enum import StrEnum

from msgspec import Struct


class Outcome(StrEnum):
    CODES = "codes"
    NONE = "none"
    REFUSED = "refused"
    NO_RESPONSE = "no-response"
    INCOMPLETE = "incomplete"

    @property
    def is_complete(self) -> bool:
        """Whether the ECU's whole list is known. Only then does a missing code mean anything."""
        return self in (Outcome.CODES, Outcome.NONE)


class State(StrEnum):
    CURRENT = "current"
    PENDING = "pending"
    HISTORY = "history"
    PERMANENT = "permanent"
    STORED = "stored"  # the ECU does not say whether the fault is present now


class Reading(Struct):
    """One decoded value of a freeze frame."""

    name: str
    label: str
    value: float
    unit: str = ""
    text: str = ""  # the value as a person reads it, such as "12.6 V" or "on"


class FreezeFrame(Struct):
    record: int
    readings: list[Reading] = []
    raw: str = ""  # hex of the bytes that no definition explains
    note: str = ""


class Dtc(Struct):
    code: str
    failure_type: str | None = None
    states: list[State] = []
    description: str = ""
    status: str | None = None  # the status byte in hex, where the dialect has one
    inf_codes: list[int] = []
    freeze_frames: list[FreezeFrame] = []

    @property
    def full_code(self) -> str:
        return self.code if self.failure_type is None else f"{self.code}-{self.failure_type}"


class EcuReport(Struct):
    name: str
    request_id: str | None
    response_id: str
    sub_address: str | None
    protocol: str | None
    outcome: Outcome
    dtcs: list[Dtc] = []
    label: str = ""
    family: str = ""  # its section of the DTC catalogue
    notes: list[str] = []  # why the outcome is what it is, and warnings
    identity: dict[str, str] = {}  # software_number, vin, part_number...
    simulated: bool = False
    evidence: str | None = None  # of the ECU's definition; None when it has none
    cleared: bool | None = None  # in the read after a clear: whether the ECU accepted the clear


class HealthCheck(Struct, kw_only=True):
    schema: int = 1
    simulated: bool
    vehicle: str = "generic"
    make: str = ""
    vin: str | None = None
    ecus: list[EcuReport]
    notes: list[str] = []  # what the check as a whole does not show
