"""A control unit's memory of trouble codes."""

from collections.abc import Callable, Iterator

from msgspec import Struct


class StoredDtc(Struct):
    code: str
    failure_type: int = 0  # the third byte, for a UDS control unit
    inf_codes: list[int] = []
    freeze_frame: dict[str, float] = {}  # data-list values at the moment that the code was first set
    occurrences: int = 0
    failing: list[int] = []  # which of this code's monitors have tripped and not passed since

    @property
    def current(self) -> bool:
        """Otherwise the code is history: it was set, and its fault has gone."""
        return bool(self.failing)


class DtcMemory:
    """Iterates over the stored codes, oldest first. Only monitors write to it."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._stored: dict[tuple[str, int], StoredDtc] = {}
        self._on_change = on_change
        self.current: frozenset[str] = frozenset()

    def __iter__(self) -> Iterator[StoredDtc]:
        return iter(list(self._stored.values()))

    def __len__(self) -> int:
        return len(self._stored)

    def find(self, code: str, failure_type: int = 0) -> StoredDtc | None:
        return self._stored.get((code, failure_type))

    def put(self, dtc: StoredDtc) -> None:
        self._stored[dtc.code, dtc.failure_type] = dtc
        self._changed()

    def replace_all(self, dtcs: list[StoredDtc]) -> None:
        self._stored = {(dtc.code, dtc.failure_type): dtc for dtc in dtcs}
        self._changed()

    def remove(self, dtc: StoredDtc) -> None:
        del self._stored[dtc.code, dtc.failure_type]
        self._changed()

    def _changed(self) -> None:
        self.current = frozenset(dtc.code for dtc in self._stored.values() if dtc.current)
        self._on_change()
