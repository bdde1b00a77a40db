import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtc_db.catalogue import describe, describe_failure_type, find_entry, lookup
from dtc_db.codes import code_from_number

YAW_ZERO = "Yaw rate sensor: zero point not learned"


def codes(query, **scope):
    return [match.code for match in lookup(query, **scope)]


@pytest.mark.parametrize("scope", [{"family": "toyota-skid"}, {"make": "toyota"}, {"family": "toyota-eps"}])
def test_a_toyota_code_has_its_meaning_on_a_toyota(scope):
    assert describe("C1210", **scope) == YAW_ZERO


@pytest.mark.parametrize("scope", [{}, {"make": "hyundai"}, {"make": "mercedes"}, {"family": "mercedes-esp"}])
@pytest.mark.parametrize("code", ["C1210", "C0200", "B2000"])
def test_a_toyota_code_has_no_meaning_on_another_make(code, scope):
    assert find_entry(code, **scope) is None
    assert "no description" in describe(code, **scope)


def test_one_number_means_different_things_on_different_makes():
    assert "fluid level" in describe("C1202", make="toyota")
    assert "release switch" in describe("C1202", make="mercedes")


def test_the_ecu_comes_before_the_make_and_the_make_before_generic():
    assert find_entry("U0123", family="toyota-skid").blink == "62"
    assert find_entry("U0123", family="toyota-eps").blink == ""
    assert describe("U0235", family="toyota-driving-support") == "No messages from the radar sensor"
    assert "front distance sensor" in describe("U0235")
    assert describe("P0301", family="toyota-power") == "Misfire on cylinder 1"


@pytest.mark.parametrize(
    ("code", "failure_type", "text"),
    [
        ("P1234", "13", "Manufacturer's powertrain code, no description (circuit open)"),
        ("P0399", None, "Standard powertrain code about ignition or misfire, no description"),
        ("B1603", "00", "Manufacturer's body code, no description"),
        ("C1614", "87", "Manufacturer's chassis code, no description (message missing)"),
        ("U0289", None, "Standard network code about lost communication with a module, no description"),
        ("C3000", None, "Chassis code in a reserved range, no description"),
    ],
)
def test_an_unknown_code_says_what_its_characters_say(code, failure_type, text):
    assert describe(code, failure_type) == text


@given(st.integers(0, 0xFFFF), st.none() | st.integers(0, 255), st.sampled_from(["", "toyota", "mercedes"]))
def test_a_description_is_never_empty(number, failure_type, make):
    assert describe(code_from_number(number), failure_type and f"{failure_type:02X}", make=make).strip()


def test_failure_types():
    assert describe_failure_type("2a") == "signal stuck within its range"
    assert describe_failure_type("7F") == "mechanical failure, type 7F"
    assert describe_failure_type("F1") == "manufacturer's failure type F1"
    assert describe("P0571", "13", make="toyota") == "Stop light switch: circuit open"


def test_an_unconfirmed_meaning_says_so_except_on_our_own_ecu():
    assert describe("C1101", make="mercedes").endswith("[meaning not confirmed]")
    assert describe("C1101", make="mercedes", simulated=True) == "Front right wheel speed sensor: fault"


def test_a_daimler_code_is_found_by_its_two_bytes():
    assert find_entry("C01BB", family="mercedes-esp") == find_entry("41bb", family="mercedes-esp") is not None


@pytest.mark.parametrize(
    "query", ["c1210", " C1210 ", "C1210/36", "C1210 / 36", "C1210-36", "C 1210", "0x5210"]
)
def test_lookup_takes_a_code_as_people_write_it(query):
    assert [(m.code, m.failure_type, m.description) for m in lookup(query)] == [("C1210", None, YAW_ZERO)]


@pytest.mark.parametrize(
    "query", ["C12F812", "c12f8-12", "C12F8 12", "C12F8:12", "C12F8\u201312", "0x52F812"]
)
def test_lookup_takes_a_failure_type(query):
    (match,) = lookup(query)
    assert (match.code, match.failure_type) == ("C12F8", "12")
    assert "shorted to battery" in match.description


def test_a_blink_code_finds_every_code_that_blinks_it():
    assert set(codes("36")) == set(codes("blink 3-6")) == {"C1210", "C1236"}
    assert codes("56") == codes("57") == ["C1256"]
    assert codes("36", make="mercedes") == []


def test_lookup_by_words_digits_and_start():
    assert codes("YAW zero")[0] == "C1210"
    assert codes("misfire cylinder 1") == ["P0301"]
    assert codes("wheel speed fr")[0] == "C0200"
    assert all("bank 2" in match.description for match in lookup("o2 heater bank 2"))
    assert codes("0420")[0] == "P0420"
    assert codes("41bb") == ["41BB"]
    assert codes("C131", make="toyota") == ["C1310", "C1311", "C1312", "C1313", "C1314"]


def test_lookup_keeps_to_the_make_asked_for():
    assert {match.entry.family for match in lookup("C1202")} == {"toyota-skid", "mercedes-esp"}
    assert [match.entry.family for match in lookup("C1202", make="toyota")] == ["toyota-skid"]
    assert [match.entry for match in lookup("C1202", make="generic")] == [None]


@pytest.mark.parametrize("query", ["", "  ", "zzzz", "P01234567", "(*", "X1210", "\u0661\u0662"])
def test_what_is_no_code_finds_nothing(query):
    assert lookup(query) == []
