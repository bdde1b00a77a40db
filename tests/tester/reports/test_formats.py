import csv
import io
import json
import re
from html.parser import HTMLParser

import pytest
from msgspec.structs import replace

from dtc_db.errors import StorageError
from dtc_db.history import JobKey
from dtc_db.results import Dtc, FreezeFrame, Reading
from tester.reports import load_report, save_report, to_csv, to_html, to_json
from tests.support.checks import HOSTILE, check, ecu


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, attributes))

    def handle_data(self, data):
        self.text += data


def report_holding(history, text, *, simulated=False):
    """A report with `text` wherever a user or an ECU can put some."""
    key = JobKey(text, text, text, text, simulated)
    frame = FreezeFrame(1, [Reading(text, text, 1.0, text, text)], text, text)
    faulty = ecu("skid", Dtc("C3FFF", description=text, freeze_frames=[frame]), identity={"part": text})
    faulty = replace(faulty, name=text, label=text, notes=[text], evidence=text)
    history.save_scan(key, check(faulty, ecu("eps"), vin=None), link=text)
    history.save_procedure(key, text, text, {"steps": [{text: text}], "reason": text})
    history.add_note(key, text)
    history.finish_audit(history.audit(key, ecu=text, action=text, request=b"\x14", link=text), text)
    history.save_scan(key, check(faulty, ecu("eps", outcome="no-response"), vin=None), link=text)
    return load_report(history)


def test_text_adds_nothing_to_the_page_but_text(history):
    harmless, hostile = (Page(to_html(report_holding(history, text))) for text in ("harmless", HOSTILE))
    assert hostile.elements == harmless.elements
    assert hostile.text.count(HOSTILE.replace("\x1b", "\\x1b")) == harmless.text.count("harmless") > 20
    assert "\x1b" not in hostile.text


def test_the_page_needs_no_other_file(history):
    page = Page(to_html(report_holding(history, "harmless")))
    assert not {name for _, attributes in page.elements for name, _ in attributes} & {"src", "href"}
    assert "border-collapse" in page.text
    assert "url(" not in page.text


@pytest.mark.parametrize("text", ["=1+1", "@SUM(A1)", '-2+3,"x"\n\x1b[0m'])
def test_no_csv_cell_is_a_formula(history, text):
    rows = list(csv.DictReader(io.StringIO(to_csv(report_holding(history, text)))))
    assert not [
        cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@")) or "\x1b" in cell
    ]
    assert [row["text"] for row in rows if row["record"] == "note"] == ["'" + text.replace("\x1b", "\\x1b")]


@pytest.mark.parametrize("simulated", [False, True])
def test_every_form_shows_a_simulation_and_a_silent_ecu(history, simulated):
    report = report_holding(history, "harmless", simulated=simulated)
    rows = list(csv.DictReader(io.StringIO(to_csv(report))))
    data, text = json.loads(to_json(report)), Page(to_html(report)).text
    assert ("SIMULATED: " in text, 'content: "SIMULATED' in text, data["simulated"]) == (simulated,) * 3
    assert {row["simulated"] for row in rows} == {str(simulated).lower()}
    assert "eps (no response)" in text
    assert [row["after"] for row in rows if row["ecu"] == "eps"] == ["no response"]
    assert data["ecus"][1]["after"]["outcome"] == "no-response"
    assert data["counts"] == {"fixed": 0, "still-there": 1, "new": 0, "not-answered": 0, "found": 0}


def test_saving_never_replaces_a_database(history, tester_home):
    report = report_holding(history, "harmless")
    with pytest.raises(StorageError, match="is a database"):
        save_report(report, tester_home / "history.db")
    assert history.latest_job() == report.job


def test_every_freeze_frame_is_on_the_page_once(history):
    def coded(number, speed):
        return Dtc(f"C3F0{number}", freeze_frames=[FreezeFrame(1, [Reading("v", "Speed", speed, "km/h")])])

    key = JobKey("toyota-hybrid")
    history.save_scan(key, check(ecu("skid", *(coded(n, 10 + n) for n in range(9)))), link="can0")
    history.save_scan(key, check(ecu("skid", coded(0, 10), coded(1, 19))), link="can0")
    speeds = re.findall(r"<td>(\d+) km/h", to_html(load_report(history)))
    assert sorted(map(int, speeds)) == list(range(10, 20))
