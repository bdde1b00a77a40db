"""The stored imports."""

from typing import Any


def imported_ecus(vehicle_name: str) -> dict[str, dict[str, Any]]:
    return {}
