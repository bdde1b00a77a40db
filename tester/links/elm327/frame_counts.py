"""Learns how many frames answer a live-data request, so that the adapter need not wait out its timer."""

from tester.links.elm327.exchange import Exchange
from tester.links.elm327.settings import Framing, Route

_LIVE_DATA_SERVICES = (0x01, 0x21, 0x22)
_MOST_FRAMES = 6  # some adapters take no higher digit
_MOST_REQUESTS = 1024


class FrameCounts:
    def __init__(self) -> None:
        self.is_understood: bool | None = None  # whether the adapter takes a count after a request
        self._counts: dict[tuple[Route, bytes], int] = {}  # 0 for a request that must go without

    def digit_for(self, route: Route, payload: bytes) -> str:
        count = self._counts.get((route, payload))
        return str(count) if count and self.is_understood is not False else ""

    def learn(self, exchange: Exchange) -> None:
        """Take a finished exchange that had no count and gave one positive answer and nothing else."""
        route, payload = exchange.request.route, exchange.request.payload
        is_countable = exchange.frame_count == 1 or route.framing is not Framing.RAW
        if payload[0] in _LIVE_DATA_SERVICES and is_countable and 0 < exchange.frame_count <= _MOST_FRAMES:
            if len(self._counts) >= _MOST_REQUESTS:
                self._counts.clear()
            self._counts.setdefault((route, payload), exchange.frame_count)

    def forget(self, exchange: Exchange) -> None:
        """Take an exchange that went otherwise."""
        key = exchange.request.route, exchange.request.payload
        if exchange.was_pending:  # a count would stop the adapter at "pending"
            self._counts[key] = 0
        elif self._counts.get(key):
            del self._counts[key]
