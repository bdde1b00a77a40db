"""The link against the simulator's ELM327 port, which can act as each kind of clone."""

import pytest

from ecu_sim.servers.elm327.quirks import Quirk
from tester import LinkError, connect
from tests.support.rig import rig_car, rig_definition
from tests.support.served import served

UNUSABLE = (Quirk.MODEM, Quirk.NO_CAR)


def read(quirks, *names, **options):
    with (
        served(car=rig_car(with_codes=True), quirks=quirks) as server,
        connect(server.elm327_link, rig_definition(), **options) as car,
    ):
        reports = [car[name].report(details=False) for name in names]
    return [(report.outcome, [dtc.code for dtc in report.dtcs]) for report in reports]


@pytest.mark.parametrize("quirk", [quirk for quirk in Quirk if quirk not in UNUSABLE])
def test_a_clone_gives_the_same_codes(quirk):
    # Both answers are longer than a frame; one ECU is behind a sub-address, the other answers on request + 1.
    assert read([quirk], "clearance", "esp") == [("codes", ["C1AE3", "C1AE4"]), ("codes", ["C1100", "P1200"])]


@pytest.mark.parametrize(
    ("quirks", "name", "outcome"),
    [
        ([Quirk.NO_CAR], "esp", "no-response"),
        ([Quirk.FAKE_RAW_MODE, Quirk.FAKE_EXTENDED_ADDRESS], "clearance", "no-response"),
        ([Quirk.NO_RAW_MODE, Quirk.FAKE_FLOW_CONTROL], "esp", "incomplete"),
    ],
)
def test_a_clone_that_cannot_read_an_ecu_never_says_no_codes(quirks, name, outcome):
    assert read(quirks, name, timeout_s=0.1)[0][0] == outcome


def test_a_modem_is_named():
    with pytest.raises(LinkError, match="this is not an ELM327"):
        read([Quirk.MODEM])
