"""The catalogue's codes that no fault can cause."""

import re
from fnmatch import fnmatchcase

from benchmarks.campaign.table import Rows
from dtc_db.catalogue import Entry, sections
from ecu_sim.ecus.skid.service.signal_check import TEST_CODES

_NOT_PUBLISHED = "Neither its exact meaning nor its detection is published"

# By make, then by a pattern of the code.
_REASONS = {
    "toyota": {
        "P0571": "Its detection is not published. Only skid reads the switch here, and sets C1249",
        "U012[12]": "Other models' number for a silent skid control ECU, which is U0129 here",
        "U0125": "Other models' number for a silent acceleration sensor, which is U0124 here",
        "C1A16": "Its detection is not published. The manuals modelled here set no code for a dirty radar",
        "C1A18": _NOT_PUBLISHED,
        "C1A40": "Its detection is not published. A brake system fault is C1A50 here",
        "B20[23]?": _NOT_PUBLISHED,
        "C1282": "No simulated Toyota has a centre differential",
        "C12F8": "A code of the newer UDS skid control ECUs. " + _NOT_PUBLISHED,
    },
    "mercedes": {
        "C01[BC]?": "Later modules' numbers for an internal fault, which is C1000 here",
        "C1025": "Its detection is not published, and the simulated N47-5 does brake assist itself",
    },
}


def uncaused(rows: Rows) -> list[tuple[str, Entry, str]]:
    """Each with its make, and the reason if one is known. The signal check causes the test-mode codes."""
    found = []
    for make, reasons in _REASONS.items():
        caused = _codes_in(rows, make) | set(TEST_CODES if make == "toyota" else ())
        entries = {
            code: sections.family_entry(family, code)
            for family in sections.families()
            if family.startswith(make)
            for code in sections.family_codes(family)
        }
        for code in sorted(entries.keys() - caused):
            reason = next((text for pattern, text in reasons.items() if fnmatchcase(code, pattern)), "")
            found.append((make, entries[code], reason))
    return found


def _codes_in(rows: Rows, make: str) -> set[str]:
    return {
        code
        for vehicle, faults in rows.items()
        if vehicle.startswith(make)
        for row in faults.values()
        for code in re.findall(r"\b[PCBU][0-3][0-9A-F]{3}", " ".join(row["Cause"] + row["Other codes"]))
    }
