"""The page's freeze frames: side by side for each ECU, which saves paper and shows what differs."""

from collections.abc import Iterator

from dtc_db.results import FreezeFrame
from tester.reports.markup import Markup, join, table, tag
from tester.reports.model import CodeChange, Report

_MOST_COLUMNS = 7  # what fits across a sheet

_Column = tuple[Markup, dict[tuple[str, str], str]]  # a heading, and the values by name and label


def freeze_frame_tables(report: Report) -> Iterator[Markup]:
    by_ecu: dict[str, list[_Column]] = {}
    for code in (code for problem in report.problems for code in problem.codes):
        by_ecu.setdefault(code.ecu, []).extend(_columns(code, report.compared))
    for ecu, columns in by_ecu.items():
        for start in range(0, len(columns), _MOST_COLUMNS):
            headings, frames = zip(*columns[start : start + _MOST_COLUMNS], strict=True)
            signals = dict.fromkeys(signal for frame in frames for signal in frame)
            rows = [[signal[1], *(frame.get(signal, "") for frame in frames)] for signal in signals]
            yield table([ecu, *headings], rows, css="frames")


def _columns(code: CodeChange, compared: bool) -> Iterator[_Column]:
    before, after = (dtc.freeze_frames if dtc else [] for dtc in (code.before, code.after))
    for side, frames in (("before", before), ("after", [frame for frame in after if frame not in before])):
        for frame in frames:
            about = [side] * compared + [f"record {frame.record}"] * (len(frames) > 1)
            yield join([tag("code", code.code), tag("small", ", ".join(about))]), _values(frame)


def _values(frame: FreezeFrame) -> dict[tuple[str, str], str]:
    values = {(r.name, r.label): r.text or f"{r.value:g} {r.unit}" for r in frame.readings}
    return values | {
        ("", label): text for label, text in (("Bytes", frame.raw), ("Note", frame.note)) if text
    }
