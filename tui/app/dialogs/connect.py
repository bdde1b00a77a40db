"""Choose the link and the vehicle."""

from collections.abc import Iterable
from typing import ClassVar, NamedTuple

from textual import on
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget

from dtc_db.definitions.loader import built_in_vehicles, load_vehicle
from tester.errors import TesterError
from tester.links.opening import DEMO_CAR, FRESH_SIMULATOR
from tester.links.ports import DetectedLink, detected_links
from tui.app.dialogs.dialog import Dialog
from tui.app.dialogs.form import field, typed_path
from tui.app.state.station import Choice
from tui.app.state.threads import in_thread
from tui.app.theme import Tone
from tui.app.widgets.entry import Entry
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet, paragraph
from tui.app.widgets.text import Line, Span

_SIMULATORS = (
    DetectedLink(DEMO_CAR, "Simulated demo car"),
    DetectedLink(FRESH_SIMULATOR, "Simulated healthy car"),
)
_ADVICE = Span(
    "Or type a link: elm327://COM3, elm327://HOST:PORT, socketcan://can0, socketcand://HOST:PORT/CHANNEL, "
    "j2534://LIBRARY. The vehicle may be a definition file.",
    Tone.MUTED,
)


class Connection(NamedTuple):
    choice: Choice
    plate: str
    repair_order: str


class ConnectDialog(Dialog[Connection]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", "Connect", priority=True),
        Binding("tab", "app.focus_next", "Next field"),
    ]

    def __init__(self, present: Choice) -> None:
        super().__init__("Connect")
        self._links = Rows([Column("", 10, grow=1), Column("", 8, grow=1)], _link_cells, id="links")
        self._vehicles: Rows[str] = Rows([Column("", 8, grow=1)], lambda name: [name], id="vehicles")
        self._link, self._vehicle = Entry(present.link), Entry(present.vehicle_source)
        self._plate, self._order = Entry(placeholder="optional"), Entry(placeholder="optional")
        self._note = Sheet([paragraph(_ADVICE)], classes="note")

    def contents(self) -> Iterable[Widget]:
        self._links.border_title, self._vehicles.border_title = "Link", "Vehicle"
        self._note.can_focus = False
        yield Horizontal(self._links.add_class("panel"), self._vehicles.add_class("panel"), id="choices")
        yield field("Link", self._link)
        yield field("Vehicle", self._vehicle)
        yield field("Plate", self._plate)
        yield field("Repair order", self._order)
        yield self._note

    def on_mount(self) -> None:
        self._vehicles.show(built_in_vehicles())
        self._vehicles.find(lambda name: name == self._vehicle.value)
        self._show_links([])
        self.run_worker(self._detect())

    async def _detect(self) -> None:
        self._show_links(await in_thread(detected_links))

    def _show_links(self, detected: list[DetectedLink]) -> None:
        links, present = [*_SIMULATORS, *detected], self._link.value
        if all(link.url != present for link in links):
            links.append(DetectedLink(present, "Last used"))
        self._links.show(links)
        self._links.find(lambda link: link.url == present)

    @on(Rows.Event, "#links")
    def _take_link(self) -> None:
        if link := self._links.current:
            self._link.value = link.url
            self._note.show([paragraph(Span(link.problem, Tone.WARNING) if link.problem else _ADVICE)])

    @on(Rows.Event, "#vehicles")
    def _take_vehicle(self) -> None:
        self._vehicle.value = self._vehicles.current or ""

    def action_submit(self) -> None:
        self.run_worker(self._submit(), exclusive=True)

    async def _submit(self) -> None:
        try:
            choice = await in_thread(lambda: _choice(self._link.value.strip(), self._vehicle.value.strip()))
        except TesterError as error:
            self._note.show([paragraph(Span(str(error), Tone.BAD))])
        else:
            self.finish(Connection(choice, self._plate.value, self._order.value))


def _choice(link: str, vehicle: str) -> Choice:
    """A file is remembered by its full path, since the next run may start elsewhere."""
    path = typed_path(vehicle)
    definition = load_vehicle(str(path), imports=True)
    is_built_in = vehicle.lower() in built_in_vehicles()
    return Choice(link, definition, vehicle.lower() if is_built_in else str(path.absolute()))


def _link_cells(link: DetectedLink) -> Line:
    return [link.label, Span(link.url, Tone.MUTED)]
