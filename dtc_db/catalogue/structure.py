"""What the letters, digits and failure type of a code say without any catalogue."""

import re

from dtc_db.catalogue.sections import failure_types

_SYSTEMS = {"P": "powertrain", "C": "chassis", "B": "body", "U": "network"}
_STANDARD = re.compile("[PCBU]0|P2|P3[4-9A-F]|U3")
_RESERVED = re.compile("[CB]3")
# By the first three characters, in the ranges where the standard fixes the subject.
_SUBJECTS = {
    "P[02][0-2]": "fuel and air metering",
    "P[02]3": "ignition or misfire",
    "P[02]4": "emission controls",
    "P05": "vehicle speed, idle control or auxiliary inputs",
    "P25": "auxiliary inputs",
    "P[02]6": "the control module or its outputs",
    "P0[7-9]|P27": "the transmission",
    "P0[A-E]": "hybrid drive",
    "P34": "cylinder deactivation",
    "U00": "the bus wiring",
    "U0[12]": "lost communication with a module",
    "U03": "software that does not match",
    "U0[45]": "invalid data from a module",
}
_FAILURE_CATEGORIES = (
    "general failure",
    "electrical failure",
    "signal failure",
    "frequency or pulse-width failure",
    "internal failure",
    "programming failure",
    "plausibility failure",
    "mechanical failure",
    "bus message failure",
    "component failure",
)


def is_standard(code: str) -> bool:
    """Whether the code lies in a range whose meanings are the same on every make."""
    return bool(_STANDARD.match(code))


def explain_code(code: str) -> str:
    """Such as "standard powertrain code about ignition or misfire"."""
    system = _SYSTEMS.get(code[:1])
    if system is None:
        return "not a standard code number"
    if is_standard(code):
        subjects = (f" about {subject}" for start, subject in _SUBJECTS.items() if re.match(start, code))
        return f"standard {system} code{next(subjects, '')}"
    return f"{system} code in a reserved range" if _RESERVED.match(code) else f"manufacturer's {system} code"


def describe_failure_type(failure_type: str) -> str:
    """The meaning of the third byte of a UDS code, given as two hex digits."""
    failure_type = failure_type.upper()
    if known := failure_types().get(failure_type):
        return known
    first = failure_type[:1]
    if first.isdecimal():
        return f"{_FAILURE_CATEGORIES[int(first)]}, type {failure_type}"
    return f"manufacturer's failure type {failure_type}" if first == "F" else f"failure type {failure_type}"
