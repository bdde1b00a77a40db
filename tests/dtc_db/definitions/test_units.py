import pytest

from dtc_db.definitions.loader import built_in_vehicles, load_vehicle
from dtc_db.definitions.units import Units, convert, in_units

THE_SAME_IN_BOTH = {"", "%", "V", "A", "mA", "s", "ms", "deg", "deg/s", "g", "g/s", "rpm", "1/km"}


@pytest.mark.parametrize("name", built_in_vehicles())
def test_every_metric_unit_has_a_us_one(name):
    signals = [signal for ecu in load_vehicle(name).ecus.values() for signal in ecu.signals.values()]
    assert {each.unit for each in signals if in_units(each, Units.US).unit == each.unit} <= THE_SAME_IN_BOTH


def test_values_and_normal_ranges_are_converted():
    coolant = load_vehicle("generic").ecus["engine"].signals["coolant_temperature"]
    assert (convert(coolant, 100, Units.US), convert(coolant, 100, Units.METRIC)) == (212, 100)
    assert (in_units(coolant, Units.US).unit, in_units(coolant, Units.US).normal) == ("°F", (-22, 230))
