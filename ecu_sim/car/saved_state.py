"""A car's lasting state as a JSON file: its faults, its fitted parts and its control units' memories."""

import os
import tempfile
from pathlib import Path

import msgspec

from dtc_db.errors import StorageError
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import EcuMemory

FORMAT_VERSION = 1

WAY_OUT = "`tester sim reset` starts the demo car afresh."


class _Header(msgspec.Struct):
    format: int


class SavedState(msgspec.Struct, kw_only=True):
    format: int = FORMAT_VERSION
    vehicle: str
    seed: int
    faults: list[str]
    traits: dict[str, float]
    ecus: dict[str, EcuMemory]


def capture(car: SimCar) -> SavedState:
    return SavedState(
        vehicle=car.design.name,
        seed=car.seed,
        faults=car.faults,
        traits={name: float(getattr(*trait)) for name, trait in car.traits.items()},
        ecus={name: ecu.save_memory() for name, ecu in car.ecus.items()},
    )


def apply(state: SavedState, car: SimCar) -> None:
    """Puts a saved state into a new car of the same vehicle and seed."""
    for name in state.faults:
        car.inject(name)
    for name, value in state.traits.items():
        if name in car.traits:
            part, attribute = car.traits[name]
            setattr(part, attribute, type(getattr(part, attribute))(value))
    for name, memory in state.ecus.items():
        if name in car.ecus:
            car.ecus[name].load_memory(memory)


def read_state(path: Path) -> SavedState:
    try:
        text = path.read_bytes()
        if (version := msgspec.json.decode(text, type=_Header).format) > FORMAT_VERSION:
            raise StorageError(
                f"{path} is from a newer tester (format {version}); upgrade to keep it. {WAY_OUT}"
            )
        return msgspec.json.decode(text, type=SavedState)
    except OSError as error:
        raise StorageError(f"Cannot read the saved car {path}: {error.strerror}. {WAY_OUT}") from error
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise StorageError(f"The saved car {path} is damaged ({error}). {WAY_OUT}") from error


def write_state(state: SavedState, path: Path) -> None:
    """Replaces the file in one step: a reader, or a crash, sees the old state or the new one."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".saving-") as folder:
            draft = Path(folder, path.name)
            with draft.open("wb") as file:
                file.write(msgspec.json.format(msgspec.json.encode(state)))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        way_out = "Set TESTER_HOME to a folder that you can write to."
        raise StorageError(f"Cannot save the simulated car to {path}: {error.strerror}. {way_out}") from error
