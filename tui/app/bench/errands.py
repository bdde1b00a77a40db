"""The bench's longer jobs: faults, scenarios and training."""

from collections.abc import Callable

from ecu_sim.faults.fault import Fault
from ecu_sim.scenarios.loader import load_scenario, scenario_names
from tester.errors import InputError
from tui.app.bench.training import Training, begin_training, parts_of
from tui.app.bench.workshop import Workshop
from tui.app.dialogs.dialog import Notice, Question
from tui.app.dialogs.picker import Picker
from tui.app.page import Go, Page, Reconnect
from tui.app.state.threads import in_thread
from tui.app.theme import Tone
from tui.app.widgets.rows import Column
from tui.app.widgets.sheet import paragraph
from tui.app.widgets.text import Line, Span

NO_BENCH = "The bench works only on a simulated car that runs inside the app. Ctrl+O connects to one."
_BRIEFING = (
    "You get a fresh car with one hidden fault. Find it with the tester. Then replace the faulty part on "
    "the bench (f), or run the procedure that it needs. Press t here again for the verdict."
)


class Errands:
    def __init__(self, page: Page) -> None:
        self._page = page
        self._workspace = page.workspace
        self._training: Training | None = None

    @property
    def workshop(self) -> Workshop:
        if workshop := self._workspace.station.workshop:
            return workshop
        raise InputError(NO_BENCH)

    @property
    def training(self) -> Training | None:
        return (
            self._training if self._training and self._training.car_choice is self._workspace.choice else None
        )

    async def change_faults(self) -> None:
        await (self._replace_part(self.training) if self.training else self._toggle_fault())

    async def play_scenario(self) -> None:
        vehicle = self.workshop.car.design.name
        scenarios = await in_thread(lambda: _scenarios_for(vehicle))
        picker = Picker(
            "Scenario",
            list(scenarios),
            [Column("", 20), Column("", 20, grow=1)],
            lambda name: [name, Span(scenarios[name], Tone.MUTED)],
            scenarios.__getitem__,
        )
        if name := await self._page.app.push_screen_wait(picker):
            await self.fast_forward(lambda workshop: workshop.play(name))

    async def road_test(self) -> None:
        await self.fast_forward(Workshop.road_test)
        self._page.notify("Back from the road test. Rescan to see what it has set.")

    async def fast_forward(self, work: Callable[[Workshop], None]) -> None:
        """No request may be waiting meanwhile: it would time out, and its ECU would pass for silent."""
        workshop = self.workshop
        self._workspace.require_idle()
        await self._workspace.call(lambda car: work(workshop), alone=True)

    async def train(self) -> None:
        workshop, ask = self.workshop, self._page.app.push_screen_wait
        self._workspace.require_idle()
        if training := self.training:
            if await ask(Question("Is the repair finished?", [paragraph("A yes ends the training.")])):
                is_right, reasons = await workshop.do(training.verdict)
                self._training = None
                verdict = (
                    Span("✓ The repair was right.", Tone.GOOD)
                    if is_right
                    else Span("✗ The repair was not right.", Tone.BAD)
                )
                await ask(Notice("Training", [paragraph(verdict), paragraph(), *map(paragraph, reasons)]))
        elif await ask(Question("Start a training?", [paragraph(_BRIEFING)])):
            self._training = begin_training(workshop.car, self._workspace.choice)
            self._page.post_message(Reconnect(self._training.car_choice))
            self._page.post_message(Go("health"))

    async def _toggle_fault(self) -> None:
        workshop = self.workshop
        present = await workshop.do(lambda car: car.faults)

        def cells(fault: Fault) -> Line:
            mark = Span("✗ present", Tone.BAD) if fault.name in present else ""
            return [fault.name, mark, Span(fault.part, Tone.MUTED)]

        faults = sorted(workshop.car.design.faults.values(), key=lambda fault: fault.name not in present)
        columns = [Column("", 24, grow=1), Column("", 9), Column("", 20, grow=1)]
        picker = Picker("Inject or repair a fault", faults, columns, cells, lambda fault: fault.description)
        if (fault := await self._page.app.push_screen_wait(picker)) is None:
            return
        if fault.name in present:
            await workshop.do(lambda car: car.repair(fault.name))
            self._page.notify(f"Repaired {fault.name}. Its codes stay until they are cleared.")
        else:
            await workshop.do(lambda car: car.inject(fault.name))
            self._page.notify(
                f"Injected {fault.name}.{' It shows after a road test (r).' * bool(fault.provoke)}"
            )

    async def _replace_part(self, training: Training) -> None:
        workshop = self.workshop
        picker = Picker(
            "Repair or replace a part",
            parts_of(workshop.car),
            [Column("", 20, grow=1), Column("", 8)],
            lambda part: [part, Span("replaced" * (part in training.replaced), Tone.MUTED)],
        )
        if part := await self._page.app.push_screen_wait(picker):
            await workshop.do(lambda car: training.replace(car, part))
            self._page.notify(f"Replaced: {part}. Clear the codes, and prove the repair.")


def _scenarios_for(vehicle: str) -> dict[str, str]:
    scenarios = {name: load_scenario(name) for name in scenario_names()}
    return {name: scenario.description for name, scenario in scenarios.items() if scenario.suits(vehicle)}
