"""Scans, clears and searches, with the findings kept up to date as they go."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from dtc_db.catalogue import group_problems
from dtc_db.results import EcuReport, HealthCheck
from tester.discovery.naming import Discovery
from tester.errors import TesterError
from tester.vehicle.car import Cleared
from tui.app.state.findings import Findings
from tui.app.state.threads import in_thread
from tui.app.state.workspace import Topic, Workspace


async def scan(workspace: Workspace) -> None:
    with _working(workspace, "Reading") as findings:
        on_report = _filling_in(workspace, findings)
        await _adopt(findings, await workspace.call(lambda car: car.scan(on_report=on_report)))


async def clear(workspace: Workspace, systems: Sequence[str], *, confirm: bool) -> Cleared:
    """No `systems` means all. Codes of one system can cause another's, so the whole car is read after."""
    workspace.require_idle()
    with _working(workspace, "Saving, clearing and reading again") as findings:
        on_report = _filling_in(workspace, findings)
        cleared = await workspace.call(lambda car: car.clear(systems, confirm=confirm, on_report=on_report))
        whole = await workspace.call(lambda car: car.scan(on_report=on_report)) if systems else cleared.after
        await _adopt(findings, whole)
    return cleared


async def discover(workspace: Workspace) -> Discovery:
    workspace.require_idle()
    loop = asyncio.get_running_loop()
    with _working(workspace, "Searching") as findings:

        def show(stage: str, share: float) -> None:
            findings.work, findings.share_done = stage, share
            workspace.tell(Topic.FINDINGS)

        def on_progress(stage: str, share: float) -> None:
            _call_soon(loop, lambda: show(stage, share))

        discovery = await workspace.call(lambda car: car.discover(on_progress=on_progress), alone=True)
        await _adopt(findings, discovery.check)
    return discovery


@contextmanager
def _working(workspace: Workspace, work: str) -> Iterator[Findings]:
    earlier = workspace.findings
    if earlier.work:
        raise TesterError("The car is still being read. Try again in a moment.")
    findings = workspace.findings = Findings(work=work)
    workspace.tell(Topic.FINDINGS)
    try:
        yield findings
    finally:
        findings.work = ""
        if findings.check is None and workspace.findings is findings:
            earlier.stale_because = (
                "from an earlier read; the last one did not finish" if earlier.check else ""
            )
            workspace.findings = earlier
        workspace.tell(Topic.FINDINGS)
        workspace.tell(Topic.JOB)


def _filling_in(workspace: Workspace, findings: Findings) -> Callable[[EcuReport], None]:
    loop = asyncio.get_running_loop()

    def add(report: EcuReport) -> None:
        findings.reports[report.name] = report
        workspace.tell(Topic.FINDINGS)

    return lambda report: _call_soon(loop, lambda: add(report))


def _call_soon(loop: asyncio.AbstractEventLoop, work: Callable[[], None]) -> None:
    if not loop.is_closed():
        loop.call_soon_threadsafe(work)


async def _adopt(findings: Findings, check: HealthCheck) -> None:
    findings.problems = await in_thread(lambda: group_problems(check))
    findings.check, findings.reports = check, {report.name: report for report in check.ecus}
