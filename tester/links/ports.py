"""The adapters that this computer knows of. Nothing is opened, and nothing is sent."""

from typing import NamedTuple

from tester.links.j2534.devices import installed_devices, why_unusable


class DetectedLink(NamedTuple):
    url: str
    label: str
    problem: str = ""  # why it cannot be used as things are


def detected_links() -> list[DetectedLink]:
    """J2534 devices, then serial ports that may have an ELM327 behind them, USB ones first."""
    return [*_pass_thru_devices(), *_serial_ports()]


def _pass_thru_devices() -> list[DetectedLink]:
    links: dict[str, DetectedLink] = {}
    for device in installed_devices():
        url, label = f"j2534://{device.name}", f"{device.vendor} {device.name}".strip()
        links.setdefault(url, DetectedLink(url, label, why_unusable(device.library)))
    return list(links.values())


def _serial_ports() -> list[DetectedLink]:
    from serial.tools.list_ports import comports

    links = []
    for port in sorted(comports(), key=lambda port: (port.vid is None, port)):
        is_described = port.description not in ("n/a", port.name)
        if is_described or not port.name.startswith("ttyS"):  # Linux lists these whether they exist or not
            links.append(
                DetectedLink(f"elm327://{port.device}", port.description if is_described else "Serial port")
            )
    return links
