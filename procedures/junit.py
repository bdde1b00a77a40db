"""A result as JUnit XML, which CI servers read: one test case per step."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from dtc_db.errors import StorageError
from dtc_db.text import printable
from procedures.running.results import Result, StepResult, Verdict

_TAGS = {
    Verdict.FAILED: "failure",
    Verdict.ABORTED: "error",
    Verdict.REFUSED: "error",
    Verdict.SKIPPED: "skipped",
}


def junit_xml(result: Result) -> bytes:
    steps = list(result.steps)
    if not result.passed and all(step.result in (Verdict.PASSED, Verdict.SKIPPED) for step in steps):
        # It ended outside any step, and must still show red.
        steps.insert(
            0, StepResult(number=0, title="Run", type="", result=result.result, detail=result.message)
        )
    tags = [_TAGS.get(step.result) for step in steps]
    counts = {"tests": len(steps), "failures": tags.count("failure"), "errors": tags.count("error")}
    suites = Element("testsuites")
    suite = _add(
        suites,
        "testsuite",
        name=result.procedure,
        time=result.seconds,
        skipped=tags.count("skipped"),
        **counts,
    )
    properties = _add(suite, "properties")
    about = {"result": result.result, "vehicle": result.vehicle, "route": result.route or ""}
    for name, value in {**about, "simulated": str(result.simulated).lower()}.items():
        _add(properties, "property", name=name, value=value)
    for step, tag in zip(steps, tags, strict=True):
        name = f"{step.number:02} {step.title}"
        case = _add(suite, "testcase", classname=result.procedure, name=name, time=step.seconds)
        if tag:
            _add(case, tag, message=step.detail or "not reached")
        elif step.detail:
            _add(case, "system-out").text = _xml_text(step.detail)
    indent(suites)
    return bytes(tostring(suites, "utf-8", xml_declaration=True)) + b"\n"


def write_junit(result: Result, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(junit_xml(result))
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}. Give --junit another file.") from None


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return SubElement(parent, tag, {name: _xml_text(str(value)) for name, value in attributes.items()})


def _xml_text(text: str) -> str:
    return printable(text).replace("\ufffe", "?").replace("\uffff", "?")
