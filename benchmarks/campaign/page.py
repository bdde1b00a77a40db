"""The text of docs/faults.md."""

from itertools import groupby

from benchmarks.campaign.silent_faults import SILENT_FAULTS
from benchmarks.campaign.table import MESSAGES, TABLES, Rows, markdown, write_table
from benchmarks.campaign.uncaused import uncaused

_TEXT = """\
# Faults of the simulated cars

What each fault does, as the fault campaign saw it. There are {counts}.
`tester sim faults` describes them. None of it has been compared with a real car.

```sh
python -m benchmarks.fault_campaign          # every fault on every car, compared with this page
python -m benchmarks.fault_campaign --write  # rewrites this page, if every other check passes
pytest benchmarks/campaign -k pump-dead      # one fault
```

Each car is scanned, cleared, driven, repaired, cleared once more and driven again. A case fails unless:

- the fault sets its codes in `benchmarks/campaign/true_causes.py`, and the catalogue describes each;
- the scan shows one problem, with the true cause first, on arrival and after the drive;
- every code lights a lamp, and so does every control that is lost;
- the codes outlast the first clear, and the repaired car has no code, lamp, message or lost control.

| Column | Holds |
|---|---|
| Cause | The code that the scan puts first. For `none`, see [below](#faults-that-set-no-code) |
| Other codes | Those grouped under it. † comes once the car has moved; ‡ can be read only after the repair |
| Lamps | On or blinking, with the engine running. `brake` is the red lamp and `ecb` the yellow one |
| Display | {messages} |
| Lost | What the fail-safe switches off. `by-wire` takes every brake control but the pump with it. \
`request` is braking for another ECU |
| Notes | An ECU that does not answer; `in use`: after a clear, the cause returns only with a drive, \
a press of the pedal or a wait; the procedure that cures the fault |

ᴴ holds for `toyota-hybrid` alone, and ᴬ for `toyota-avensis` alone.

## Toyota

{Toyota}

## Mercedes

{Mercedes}

## Faults that set no code

The campaign makes each check with the fault, and again after the repair.
In a check, `*` is the part that the fault names.

{silent}

## Codes that no fault can cause

These are in the catalogue for real cars. `tester run signal-check` causes the other test-mode codes.

{uncaused}
"""


def write_page(rows: Rows) -> str:
    return _TEXT.format(
        counts=", ".join(f"{len(faults)} on `{vehicle}`" for vehicle, faults in rows.items()),
        messages="; ".join(f'{name}: "{text}"' for text, name in MESSAGES.items()),
        silent=_silent_table(),
        uncaused=_uncaused_table(rows),
        **{title: write_table(title, rows) for title in TABLES},
    )


def _silent_table() -> str:
    lines = []
    for title, marks in TABLES.items():
        for silent in dict.fromkeys(each for vehicle in marks for each in SILENT_FAULTS[vehicle]):
            having = [mark for vehicle, mark in marks.items() if silent in SILENT_FAULTS[vehicle]]
            make = title + "".join(having) * (len(having) < len(marks))
            lines.append([make, f"`{silent.pattern}`", silent.reason, str(silent.check)])
    return markdown(("Make", "Fault", "Why", "How to find it"), lines)


def _uncaused_table(rows: Rows) -> str:
    lines = []
    for (make, reason), group in groupby(uncaused(rows), key=lambda each: (each[0], each[2])):
        entries = [entry for _, entry, _ in group]
        codes = ", ".join(entry.code for entry in entries)
        titles = "; ".join(dict.fromkeys(entry.title for entry in entries))
        lines.append([make.capitalize(), codes, titles, reason])
    return markdown(("Make", "Codes", "Meaning", "Why"), lines)
