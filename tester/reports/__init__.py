"""Repair reports: a job's codes before and after, as HTML, JSON or CSV."""

from tester.reports.build import build_report, load_report
from tester.reports.export import to_csv, to_json
from tester.reports.model import Report, Status
from tester.reports.page import to_html
from tester.reports.saving import save_report

__all__ = ["Report", "Status", "build_report", "load_report", "save_report", "to_csv", "to_html", "to_json"]
