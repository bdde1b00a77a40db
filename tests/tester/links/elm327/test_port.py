import os
import socket
import sys
from contextlib import closing

import pytest

from tester.errors import InputError, LinkError
from tester.links.elm327 import open_elm327
from tester.links.elm327.port import SerialPort, Target, TcpPort

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")


@pytest.mark.parametrize(
    ("text", "target"),
    [
        ("/dev/ttyUSB0", Target("/dev/ttyUSB0")),
        ("COM3?BAUD=115200&bitrate=250000", Target("COM3", None, 115_200, 250_000)),
        (r"\\.\COM12", Target(r"\\.\COM12")),
        (
            "/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1",
            Target("/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1"),
        ),
        ("localhost:35000/", Target("localhost", 35000)),
        ("[::1]:35000", Target("::1", 35000)),
    ],
)
def test_targets(text, target):
    assert Target.parse(text) == target


@pytest.mark.parametrize(
    "text",
    [
        "",
        "127.0.0.1",
        "localhost:",
        "localhost:70000",
        "COM3?baud=fast",
        "COM3?baud=0",
        "COM3?speed=1",
        "COM3?bitrate=9600",
    ],
)
def test_a_bad_target_is_refused_with_an_example(text):
    with pytest.raises(InputError, match=r"elm327://|baud=N"):
        Target.parse(text)


def test_a_refused_connection_is_named():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(LinkError, match=r"Cannot connect to 127\.0\.0\.1"):
            open_elm327(f"127.0.0.1:{reserved.getsockname()[1]}")


def test_a_closed_connection_is_named():
    with socket.create_server(("127.0.0.1", 0)) as server, closing(TcpPort(*server.getsockname())) as port:
        server.accept()[0].close()
        with pytest.raises(LinkError, match="Lost the adapter"):
            port.read(10)


@needs_pty
def test_a_missing_port_and_a_plain_file_are_named(tmp_path):
    with pytest.raises(LinkError, match="no such port"):
        open_elm327(str(tmp_path / "ttyUSB9"))
    (tmp_path / "notes").write_text("kept")
    with pytest.raises(LinkError, match="does not work as a serial port"):
        open_elm327(str(tmp_path / "notes"))
    assert (tmp_path / "notes").read_text() == "kept"


@needs_pty
def test_a_port_in_use_and_a_port_that_vanishes_are_named():
    adapter_end, our_end = os.openpty()
    with closing(SerialPort(os.ttyname(our_end), [38_400])) as port:
        with pytest.raises(LinkError, match="another program is using it"):
            open_elm327(os.ttyname(our_end))
        os.close(adapter_end)
        os.close(our_end)
        with pytest.raises(LinkError, match="Lost the adapter"):
            port.read(10)
        with pytest.raises(LinkError, match="Lost the adapter"):
            port.set_baud(9600)
            port.write(b"ATI\r")
