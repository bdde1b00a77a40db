"""The demo car behind a bus: loaded from its file, and written back when it has changed."""

import os
from pathlib import Path

from dtc_db.errors import InputError, StorageError
from ecu_sim.car.saved_state import capture
from ecu_sim.car.sim_car import SimCar
from ecu_sim.vehicles import build_demo_car, find_design, load_car, save_car

_WAY_OUT = "`tester sim reset` starts the demo car afresh."


class DemoCar:
    """The car in `path`, or a new one with the demo faults if there is no such file."""

    def __init__(self, vehicle: str, path: Path) -> None:
        vehicle = find_design(vehicle).name
        self._path = path
        self._is_in_file = os.path.exists(path)  # noqa: PTH110 (Path.exists raises on a locked folder)
        self.car = self._load(vehicle) if self._is_in_file else build_demo_car(vehicle)
        self._saved = capture(self.car)

    def save(self) -> None:
        """An unchanged car is not written again, so a command that only reads undoes no other's work."""
        state = capture(self.car)
        if state == self._saved and self._is_in_file:
            return
        try:
            save_car(self.car, self._path)
        except StorageError:
            if state != self._saved:  # otherwise nothing is lost: the next demo car will be the same
                raise
        else:
            self._saved, self._is_in_file = state, True

    def _load(self, vehicle: str) -> SimCar:
        try:
            car = load_car(self._path)
        except InputError as error:
            raise StorageError(
                f"The saved car {self._path} does not fit this tester. {error} {_WAY_OUT}"
            ) from error
        if car.design.name != vehicle:
            raise StorageError(f"{self._path} holds a {car.design.name}, not a {vehicle}. {_WAY_OUT}")
        return car
