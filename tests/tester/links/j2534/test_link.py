import _ctypes
from contextlib import ExitStack, closing

import pytest

from dtc_db.definitions.address import Address
from ecu_sim.diagnostics.connector import Connector
from ecu_sim.diagnostics.frames import Frame
from tester.errors import InputError, LinkError
from tester.links.j2534 import open_j2534
from tester.protocol.requests.scheduler import Scheduler
from tester.protocol.requests.steps import Ask
from tests.support.passthru import build_library
from tests.support.rig import VIN, rig_car
from tests.support.served import served


@pytest.fixture
def library(tmp_path_factory):
    return str(build_library(tmp_path_factory))


@pytest.fixture
def running():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def server(running, monkeypatch):
    simulator = running.enter_context(served(car=rig_car(with_codes=True)))
    monkeypatch.setenv("PASSTHRU_PORT", str(simulator.port))
    return simulator


def ask(link, address, request):
    def operation():
        return (yield Ask(Address.parse(address), bytes.fromhex(request), 5.0))

    return Scheduler(link).run(operation()).payload


@pytest.mark.parametrize("word", ["unsigned long", "uint32_t"])
def test_either_width_of_unsigned_long_reaches_every_kind_of_ecu(server, tmp_path_factory, word):
    with closing(open_j2534(str(build_library(tmp_path_factory, word)))) as link:
        assert ask(link, "7B0:7B8", "13 B0") == bytes.fromhex("53 02 42 00 52 41")
        assert ask(link, "750:758:67", "22 F1 90").endswith(VIN.encode())
        assert ask(link, "784:785", "1A 90").endswith(VIN.encode())
        assert ask(link, "18DA10F1:18DAF110", "01 0D") == b"\x41\x0d\x00"
        assert (link.cable.battery_v(), link.cable.versions()) == (
            12.6,
            "firmware 1.0, driver 2.0, API 04.04",
        )


def test_ordinary_traffic_is_let_through_only_for_a_search(server, library):
    ids = []
    with closing(open_j2534(library)) as link:
        link.frame_listeners.append(lambda frame: ids.append(frame.can_id))

        def hears_ordinary_traffic():
            ask(link, "7B0:7B8", "21 03")
            with server.server.lock:
                Connector.of(server.server.car).send(Frame(0x0B4, bytes(8), False), sender=None)
            ask(link, "7B0:7B8", "21 03")
            return 0x0B4 in ids

        assert not hears_ordinary_traffic()
        link.listen(0.01)
        assert hears_ordinary_traffic()


def test_a_cable_that_cannot_mix_id_lengths_keeps_the_short_ones(server, library, monkeypatch):
    monkeypatch.setenv("PASSTHRU_11_BIT", "1")
    with closing(open_j2534(library)) as link:
        link.send_functional(0x18DB33F1, b"\x01\x00", 0.1)
        assert ask(link, "7B0:7B8", "21 03") == b"\x61\x03\x00"
        with pytest.raises(LinkError, match="29-bit"):
            ask(link, "18DA10F1:18DAF110", "01 0D")


def test_a_cable_is_free_again_after_a_failure_and_after_use(server, library):
    with pytest.raises(LinkError, match=r"does not support this bit rate.*said the test library"):
        open_j2534(f"{library}?bitrate=125000")
    with closing(open_j2534(library)), pytest.raises(LinkError, match="another program is using the cable"):
        open_j2534(library)
    open_j2534(library).close()


def test_an_unplugged_cable_is_named(server, running, library):
    with closing(open_j2534(library)) as link:
        running.close()
        with pytest.raises(LinkError, match="the cable is not connected"):
            ask(link, "7B0:7B8", "21 03")
    with pytest.raises(LinkError, match="the cable is not connected"):
        open_j2534(library)


def test_a_file_that_is_no_driver_is_named(tmp_path):
    text = tmp_path / "notes.so"
    text.write_text("not a library")
    with pytest.raises(LinkError, match="Is it the cable's J2534 library"):
        open_j2534(str(text))
    with pytest.raises(LinkError, match="no such file"):
        open_j2534(str(tmp_path / "missing.dll"))
    with pytest.raises(InputError, match="no option speed=1"):
        open_j2534(f"{text}?speed=1")


@pytest.mark.skipif(not hasattr(_ctypes, "__file__"), reason="no other shared library at hand")
def test_another_kind_of_library_is_named():
    with pytest.raises(LinkError, match="it has no PassThruOpen"):
        open_j2534(_ctypes.__file__)
