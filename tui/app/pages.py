"""The pages, in the order of their keys. They are imported late, so that the first scan starts sooner."""

from importlib import import_module
from typing import NamedTuple

from tui.app.page import Page


class PageEntry(NamedTuple):
    title: str
    package: str
    class_name: str
    is_of_a_system: bool = False

    def load(self) -> type[Page]:
        page: type[Page] = getattr(import_module(f"tui.app.{self.package}.page"), self.class_name)
        return page


PAGES = {
    "health": PageEntry("Health Check", "health", "HealthPage"),
    "codes": PageEntry("Trouble Codes", "codes", "CodesPage", is_of_a_system=True),
    "data": PageEntry("Data List", "data", "DataPage", is_of_a_system=True),
    "test": PageEntry("Active Test", "active_test", "ActiveTestPage", is_of_a_system=True),
    "utility": PageEntry("Utility", "utility", "UtilityPage", is_of_a_system=True),
    "bench": PageEntry("Bench", "bench", "BenchPage"),
    "trace": PageEntry("Trace", "trace", "TracePage"),
    "lookup": PageEntry("Lookup", "lookup", "LookupPage"),
    "jobs": PageEntry("Jobs", "jobs", "JobsPage"),
}
