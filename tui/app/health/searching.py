"""Find the ECUs of an unknown car, and go on with the definition that the search writes."""

from dtc_db.definitions.loader import load_vehicle
from tester.discovery.naming import Discovery
from tui.app.dialogs.dialog import Question
from tui.app.page import Page, Reconnect
from tui.app.state import reading
from tui.app.state.station import Choice
from tui.app.state.threads import in_thread
from tui.app.widgets.sheet import paragraph

_ABOUT = (
    "The tester listens to the bus, then sends read-only requests to every diagnostic address. "
    "Do it only on a parked car. Nothing else can be read until it ends."
)


async def search_for_ecus(page: Page) -> None:
    workspace, ask = page.workspace, page.app.push_screen_wait
    if not await ask(Question("Find the ECUs of this car?", [paragraph(_ABOUT)])):
        return
    discovery = await reading.discover(workspace)
    if not discovery.check.ecus or workspace.station.workshop:
        return
    choice = await in_thread(lambda: _saved(workspace.choice.link, discovery))
    offer = f"What was found is saved as {choice.vehicle_source}. With it, a rescan reads all these ECUs."
    if await ask(Question("Use it as the vehicle?", [paragraph(offer)])):
        page.post_message(Reconnect(choice))


def _saved(link: str, discovery: Discovery) -> Choice:
    path = discovery.save()
    return Choice(link, load_vehicle(path, imports=True), str(path))
