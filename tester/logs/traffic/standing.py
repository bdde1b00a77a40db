"""Keeps score of each CAN id, to tell the ones that carry diagnostics from those that only look like it."""

from collections.abc import Iterable
from dataclasses import dataclass

from tester.logs.traffic.addresses import is_customary

_MOST_SCORED_IDS = 8192
_MOST_IGNORED_IDS = 32_768
_MOST_AIMLESS_FRAMES = 700  # more than the longest transfer, in case the log starts inside one


@dataclass(slots=True)
class Standing:
    is_customary: bool
    is_named: bool = False  # by a definition or by the user
    is_proven: bool = False  # it took part in a request and its answer
    is_vouched_for: bool = False  # and both had the exact shape
    frames: int = 0  # that fit ISO-TP
    other_frames: int = 0
    aimless_frames: int = 0  # since its last exact request
    unasked_answers: int = 0

    @property
    def is_noisy(self) -> bool:
        """More than a damaged line or two, and more than a tenth of its frames, are no ISO-TP."""
        return self.other_frames > 2 and self.other_frames * 10 > self.frames and not self.is_named

    @property
    def is_broadcast(self) -> bool:
        if self.is_named or (self.is_vouched_for and self.is_customary):
            return False
        if self.is_customary or self.is_proven:
            return self.is_noisy
        return self.other_frames > 0 or self.aimless_frames > _MOST_AIMLESS_FRAMES


class Standings(dict[int, Standing]):
    """Bounded, however many ids a log has."""

    def __init__(self, named_ids: Iterable[int]) -> None:
        super().__init__({can_id: Standing(is_customary(can_id), is_named=True) for can_id in named_ids})
        self.ignored_ids: set[int] = set()

    def __missing__(self, can_id: int) -> Standing:
        if len(self) >= _MOST_SCORED_IDS:
            by_worth = sorted(
                self, key=lambda key: (self[key].is_named, self[key].is_proven, self[key].frames)
            )
            for least in by_worth[: _MOST_SCORED_IDS // 2]:
                del self[least]
        standing = self[can_id] = Standing(is_customary(can_id))
        return standing

    def ignore_if_broadcast(self, can_id: int) -> None:
        """A customary id is never given up: an ECU may yet prove itself there."""
        standing = self[can_id]
        if not standing.is_customary and standing.is_broadcast and len(self.ignored_ids) < _MOST_IGNORED_IDS:
            self.ignored_ids.add(can_id)

    def is_broadcast(self, can_id: int) -> bool:
        return can_id in self.ignored_ids or self[can_id].is_broadcast
