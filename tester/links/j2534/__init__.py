"""SAE J2534 (04.04) pass-through cables, through their vendor's library."""

from tester.links.base import Link

__all__ = ["open_j2534"]


def open_j2534(target: str) -> Link:
    """Open what follows `j2534://`: a library's path or an installed device's name, with `?bitrate=N`."""
    # Imported here, so that listing the devices does not load python-can.
    from tester.links.j2534.link import J2534Link

    return J2534Link(target)
