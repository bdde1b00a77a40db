import pytest

from benchmarks.campaign.checks import complaints
from benchmarks.campaign.table import differences, row_of
from benchmarks.campaign.visit import visit
from ecu_sim.vehicles import VEHICLES, find_design

CASES = [(vehicle, fault) for vehicle in VEHICLES for fault in find_design(vehicle).faults]


@pytest.mark.parametrize(("vehicle", "fault"), CASES)
def test_a_fault_is_found_and_mended(vehicle, fault, committed_rows, record_property):
    seen = visit(vehicle, fault)
    assert complaints(seen) == []
    row = row_of(seen)
    record_property("row", (vehicle, fault, row))
    if committed_rows:
        assert fault in committed_rows[vehicle], "Add it with `python -m benchmarks.fault_campaign --write`."
        assert differences(row, committed_rows[vehicle][fault]) == {}
