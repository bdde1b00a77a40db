"""What trouble codes mean, and which of them share a cause."""

from dtc_db.catalogue.entry import Entry, Stage
from dtc_db.catalogue.grouping import Finding, Problem, group_problems
from dtc_db.catalogue.meanings import describe, find_entry
from dtc_db.catalogue.search import Match, lookup
from dtc_db.catalogue.structure import describe_failure_type

__all__ = [
    "Entry",
    "Finding",
    "Match",
    "Problem",
    "Stage",
    "describe",
    "describe_failure_type",
    "find_entry",
    "group_problems",
    "lookup",
]
