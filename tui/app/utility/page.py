"""Utility: guided procedures, step by step."""

from collections.abc import Sequence
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal
from textual.notifications import SeverityLevel

from procedures.library import list_procedures
from procedures.model import Procedure
from procedures.running.results import StepResult, Verdict
from tester.errors import SafetyError, TesterError
from tui.app.dialogs.confirming import agrees
from tui.app.page import Go, Page, attempt
from tui.app.state import reading
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import Tone
from tui.app.utility.panel import describe_plan, describe_result, describe_run
from tui.app.utility.plan import Plan, plan_of
from tui.app.utility.run import Hands, ProcedureRun
from tui.app.widgets.marks import SIMULATOR_ONLY, WAY_OUT, evidence_mark
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet
from tui.app.widgets.text import Line, Span, literal

_PROCEDURE_COLUMNS = [Column("", 20, grow=1), Column("", 28, right=True)]
_STEP_COLUMNS = [Column("", 1), Column("", 10, grow=1), Column("", 9, right=True, shown_from=50)]
_STEP_MARKS = {
    Verdict.PASSED: Span("✓", Tone.GOOD),
    Verdict.FAILED: Span("✗", Tone.BAD),
    Verdict.ABORTED: Span("■", Tone.WARNING),
    Verdict.REFUSED: Span("⊘", Tone.WARNING),
    Verdict.SKIPPED: Span("·", Tone.MUTED),
}


class UtilityPage(Page):
    ABOUT = (
        "Guided procedures of this system. Each checks its conditions first, and ends with a read that "
        "proves it. Esc aborts at any step: actuators are released, and what is left to put back is listed. "
        "A step marked * is confirmed by no manual that we know of."
    )
    POLL_PERIOD_S = 0.1
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "start", "Start", priority=True, tooltip="Start the procedure, after a question"),
        Binding("r", "route", "Route", tooltip="Switch between the tester's route and the check wire"),
        Binding("h", "hands", "Hands", tooltip="On a simulated car: choose who follows the instructions"),
        Binding("enter", "done", "Done", priority=True, tooltip="The instruction is carried out"),
        Binding("y", "answer(True)", "Yes", tooltip="Answer yes"),
        Binding("n", "answer(False)", "No", tooltip="Answer no, or say that it cannot be done"),
        Binding("r", "rescan", "Rescan", tooltip="After a run: read the whole car again"),
        Binding("escape", "close", "Back", tooltip="From the result back to the list"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._procedures = Rows(_PROCEDURE_COLUMNS, self._procedure_cells, id="procedures", classes="panel")
        self._steps = Rows(_STEP_COLUMNS, self._step_cells, id="steps", classes="panel")
        self._panel = Sheet(classes="panel")
        self._plan: Plan | None = None
        self._hands = Hands.ASSISTED
        self._run: ProcedureRun | None = None
        self._keys_were: object = None
        self._library: list[Procedure] = []

    @property
    def wants_polling(self) -> bool:
        return self.display and self._is_running_now

    def compose(self) -> ComposeResult:
        self._procedures.border_title, self._steps.border_title = "Utility", "Steps"
        yield Container(self._procedures, Horizontal(self._steps, self._panel))

    def on_mount(self) -> None:
        self._read_library()

    def focus_main(self) -> None:
        self.screen.set_focus(self._steps if self._run else self._procedures)

    def follow(self, topic: Topic) -> None:
        if topic is Topic.CAR:
            self._read_library()
        if topic in (Topic.CAR, Topic.SYSTEM) and self._run and not self._is_running_now:
            self.action_close()
        if self.display and topic is not Topic.ACTIVITY:
            self.refill()

    def refill(self) -> None:
        system = self.workspace.system
        procedures = [each for each in self._library if each.ecu in (system, "")]
        self._procedures.show(procedures, "This system has no procedures. s chooses another.")
        self._procedures.styles.height = max(len(procedures), 1) + 2
        self._turn_to_cursor()

    def reveal(self, names: Sequence[str]) -> None:
        if self._is_running_now:
            return
        self.action_close()
        procedure = next((each for each in self._library if each.name in names), None)
        if procedure is None:
            self.notify(f"{names[0]} does not fit this vehicle.", severity="warning")
            return
        self.workspace.choose_system(procedure.ecu)
        self._procedures.find(lambda each: each.name == procedure.name)
        self._turn_to_cursor()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        run, plan = self._run, self._plan
        instruction = run.instruction if run and run.awaits_answer else None
        if action == "done":
            return bool(instruction and not instruction.is_question)
        if action == "answer":
            return bool(instruction and (instruction.is_question or not parameters[0]))
        if action in ("close", "rescan"):
            return run is not None and not self._is_running_now
        is_choosing = run is None and plan is not None
        if action == "route":
            return is_choosing and plan is not None and len(plan.route_names) > 1
        return is_choosing and (action != "hands" or self._has_technician)

    async def poll(self) -> None:
        self._describe()

    def action_route(self) -> None:
        if plan := self._plan:
            names = plan.route_names
            following = names[(names.index(plan.route.name) + 1) % len(names)]
            self._plan = plan_of(self.workspace, plan.procedure, following)
            self._describe()

    def action_hands(self) -> None:
        choices = list(Hands)
        self._hands = choices[(choices.index(self._hands) + 1) % len(choices)]
        self._describe()

    def action_done(self) -> None:
        self.action_answer(True)

    def action_answer(self, is_yes: bool) -> None:
        if self._run:
            self._run.answer(is_yes)
            self._describe()

    def action_rescan(self) -> None:
        self.action_close()
        self.post_message(Go("health"))
        attempt(self, reading.scan(self.workspace))

    def action_close(self) -> None:
        self._run = None
        self._describe()
        if self.display:
            self.focus_main()

    @on(Rows.Chosen, "#procedures")
    def action_start(self) -> None:
        self._turn_to_cursor()
        if self._plan and self._run is None:
            attempt(self, self._start(self._plan))

    @property
    def _is_running_now(self) -> bool:
        return self._run is not None and not self._run.activity.ended.is_set()

    @property
    def _has_technician(self) -> bool:
        """The simulated one reaches a car inside the app, and one that is served over socketcand."""
        workspace = self.workspace
        is_served = workspace.is_simulated and workspace.choice.link.lower().startswith("socketcand:")
        return is_served or workspace.station.workshop is not None

    def _read_library(self) -> None:
        self._library = list_procedures(self.workspace.vehicle, self.workspace.station.on_warning)

    async def _start(self, plan: Plan) -> None:
        workspace, procedure = self.workspace, plan.procedure
        workspace.require_ready()
        if not plan.is_possible:
            raise SafetyError(f"{procedure.name} is not available on a real car. {WAY_OUT}")
        is_real = not workspace.is_simulated
        about = f"{procedure.title}: {len(plan.steps)} steps, by the {plan.route.name} route. Esc aborts it."
        if not await agrees(self, "Start the procedure?", about, is_real=is_real):
            return
        workspace.require_ready()
        run = self._run = ProcedureRun(
            procedure, plan.route.name, self._hands if self._has_technician else Hands.OWN
        )
        self._describe()
        self.enter()
        try:
            result = await workspace.perform(run.activity, lambda car: run.carry_out(car, confirm=is_real))
        except TesterError:  # it never began: a run reports its failures in its result
            self.action_close()
            raise
        workspace.outdate_findings(f"read before {procedure.name}" if run.steps else "")
        self._describe()
        self._steps.place_cursor(_most_telling(result.steps))
        self._describe()
        if not self.display:
            todo = "".join(f"\nStill to do: {text}" for text in result.left_to_do)
            severity: SeverityLevel = "information" if result.passed else "error"
            self.notify(
                f"{procedure.title}: {result.result}. {result.message}{todo}", severity=severity, timeout=20
            )

    @on(Rows.Moved, "#procedures")
    def _leave_result(self) -> None:
        if self._run and not self._is_running_now:
            self._run = None
        self._turn_to_cursor()

    def _turn_to_cursor(self) -> None:
        procedure, earlier = self._procedures.current, self._plan
        route = earlier.route.name if earlier and earlier.procedure is procedure else None
        self._plan = plan_of(self.workspace, procedure, route) if procedure else None
        self._describe()

    @on(Rows.Moved, "#steps")
    def _describe(self) -> None:
        run, plan, width = self._run, self._plan, self._panel.size.width - 1
        self.set_class(run is not None, "running")
        self._steps.show(list(run.steps) if run else plan.steps if plan else [], keep_place=run is not None)
        if run and run.result:
            title, paragraphs = (
                run.procedure.title,
                describe_result(run.result, run.proofs, self._steps.current, width),
            )
        elif run:
            step = run.step
            self._steps.place_cursor(step.number - 1 if step else 0)
            title = f"Step {step.number} of {len(run.steps)}" if step else run.procedure.title
            paragraphs = describe_run(run, width)
        else:
            hands = self._hands if self._has_technician else None
            title, paragraphs = (plan.procedure.title, describe_plan(plan, hands)) if plan else ("", iter(()))
        self._panel.border_title = literal(title)
        self._panel.show(paragraphs, from_top=not self._is_running_now)
        keys = (plan and plan.route_names, run and (run.awaits_answer, run.instruction, self._is_running_now))
        if keys != self._keys_were:
            self._keys_were = keys
            self.refresh_bindings()

    def _procedure_cells(self, procedure: Procedure) -> Line:
        if plan_of(self.workspace, procedure).is_possible:
            return [procedure.title, Span(procedure.name, Tone.MUTED)]
        return [Span(f"⊘ {procedure.title}", Tone.MUTED), SIMULATOR_ONLY]

    def _step_cells(self, step: StepResult) -> Line:
        under_way = self._run.step if self._run else None
        title = f"{'' if step.confirmed else '*'}{step.title}"
        if under_way and under_way.number == step.number:
            return [Span("▶", Tone.ACCENT), Span(title, Tone.STRONG), evidence_mark(step.evidence)]
        return [_STEP_MARKS[step.result], title, evidence_mark(step.evidence)]


def _most_telling(steps: Sequence[StepResult]) -> int:
    """The step that ended the run badly, or else the last one that measured something."""
    bad = (n for n, step in enumerate(steps) if step.result not in (Verdict.PASSED, Verdict.SKIPPED))
    return next(bad, max((n for n, step in enumerate(steps) if step.measurements), default=0))
