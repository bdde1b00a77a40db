"""What happened when: each spell for which a condition held."""

from collections.abc import Iterable

from msgspec import Struct

_SAME_SPELL_WITHIN_S = 0.3  # a control that cycles is one event


class Event(Struct):
    t_s: float
    until_s: float
    name: str


class EventLog:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self._latest: dict[str, Event] = {}

    def note(self, time_s: float, conditions: Iterable[str]) -> None:
        for name in conditions:
            event = self._latest.get(name)
            if event and time_s - event.until_s <= _SAME_SPELL_WITHIN_S:
                event.until_s = time_s
            else:
                self._latest[name] = event = Event(time_s, time_s, name)
                self.events.append(event)
