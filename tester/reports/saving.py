"""Writing a report to a file."""

import os
from pathlib import Path

from dtc_db.errors import StorageError
from tester.reports.export import to_csv, to_json
from tester.reports.model import Report
from tester.reports.page import to_html

RENDERERS = {"html": to_html, "json": to_json, "csv": to_csv}


def save_report(report: Report, path: Path | None = None, file_format: str | None = None) -> Path:
    """Write `report` and return where. `path` is a file, or a folder, by default the current one.

    Without `file_format` the file's ending decides, and HTML is the default.
    """
    path = path or Path()
    try:
        if path.is_dir():
            mark = "-simulated" if report.simulated else ""
            path /= f"report-job-{report.job.id}{mark}.{file_format or 'html'}"
        render = RENDERERS.get(file_format or path.suffix.lower().lstrip("."), to_html)
        # Without the byte order mark, Excel reads a CSV file in the local code page.
        _write_whole(path, render(report).encode("utf-8-sig" if render is to_csv else "utf-8"))
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    return path


def _write_whole(path: Path, content: bytes) -> None:
    """A full disk leaves the earlier report, not half of the new one."""
    if path.is_symlink() or (path.exists() and not path.is_file()):  # such as a pipe, which must stay one
        path.write_bytes(content)
        return
    if path.exists():
        with path.open("rb") as earlier:
            if earlier.read(16) == b"SQLite format 3\0":
                raise StorageError(f"{path} is a database, and was left as it is. Choose another name.")
    draft = path.with_name(f".report-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
