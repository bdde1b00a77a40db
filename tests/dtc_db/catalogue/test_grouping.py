from hypothesis import given
from hypothesis import strategies as st

from dtc_db.catalogue import group_problems
from dtc_db.catalogue.sections import families, family_codes
from dtc_db.results import Dtc, EcuReport, HealthCheck, Outcome, State


def check(make="toyota", **codes_by_ecu):
    """Each ECU's codes are text such as "C1234 C1A46:history"; None is a silent ECU."""
    ecus = []
    for key, codes in codes_by_ecu.items():
        name = key.replace("_", "-")
        parts = [word.partition(":") for word in (codes or "").split()]
        dtcs = [Dtc(code, states=[State(state or "current")]) for code, _, state in parts]
        outcome = Outcome.NO_RESPONSE if codes is None else Outcome.CODES
        family = f"{make}-{name}" if make else ""
        ecus.append(EcuReport(name, "7B0", "7B8", None, None, outcome, dtcs, family=family))
    return HealthCheck(simulated=False, make=make, ecus=ecus)


def groups(health_check):
    return [[finding.dtc.code for finding in problem.findings] for problem in group_problems(health_check)]


def test_a_yaw_sensor_fault_and_what_it_causes_elsewhere_are_one_problem():
    (problem,) = group_problems(check(driving_support="C1A46", skid="C1234", clearance="C1647"))
    assert (problem.cause.ecu, problem.cause.dtc.code) == ("skid", "C1234")
    assert [finding.ecu for finding in problem.effects] == ["driving-support", "clearance"]
    assert "mounting" in problem.advice


def test_a_code_that_an_ecu_repeats_goes_under_the_ecu_that_found_it():
    (problem,) = group_problems(check(driving_support="C1A10", radar="C1A10"))
    assert (problem.cause.ecu, problem.effects[0].ecu) == ("radar", "driving-support")


def test_unrelated_codes_stay_apart():
    assert groups(check(skid="C0200 C0205", seat_belt="B2002")) == [["C0200"], ["C0205"], ["B2002"]]


def test_a_fault_that_is_gone_does_not_cause_a_current_one():
    assert groups(check(skid="C1234:history", driving_support="C1A46")) == [["C1A46"], ["C1234"]]
    assert groups(check(skid="C1234", driving_support="C1A46:history")) == [["C1234", "C1A46"]]
    assert groups(check(skid="C1234:history", driving_support="C1A46:history")) == [["C1234", "C1A46"]]


def test_causes_are_followed_to_their_root():
    assert groups(check(skid="C1256 C1252 C1253")) == [["C1253", "C1256", "C1252"]]
    (problem,) = group_problems(check(skid="C1210 C1336 C1392 C1345 C1203"))
    assert (problem.cause.dtc.code, problem.procedure) == ("C1203", "skid-ecu-replacement")


def test_codes_that_one_procedure_cures_are_one_problem():
    (problem,) = group_problems(check(skid="C1210 C1336"))
    assert problem.title == "The yaw rate and acceleration zero points are not learned"
    assert problem.procedure == "yaw-zero-point"


def test_reports_of_one_silent_ecu_are_one_problem():
    (problem,) = group_problems(check(skid=None, eps="U0129", meter="U0129", driving_support="U0122"))
    assert len(problem.findings) == 3
    assert problem.advice.startswith("The skid ECU did not answer the scan either.")


def test_supply_comes_first_then_bus_parts_calibration_and_history():
    found = groups(check(skid="C1271 C0205:history C1210 C0200 U0126 C1241", power="P0562"))
    assert found == [["C1241", "P0562"], ["U0126"], ["C0200"], ["C1210"], ["C1271"], ["C0205"]]


def test_weak_brakes_come_before_everything_but_the_supply():
    found = groups(check(meter="U0131", skid="C0200 C1256", power="P0562"))
    assert found == [["P0562"], ["C1256"], ["U0131"], ["C0200"]]


def test_on_an_unknown_make_only_standard_codes_are_grouped():
    found = groups(check(make="", a="C1234 U0100 B1603 P0606", b="C1A46 U0100 B1603 P0606"))
    assert [group for group in found if len(group) > 1] == [["U0100", "U0100"]]


TOYOTA_CODES = [code for name in families() if name.startswith("toyota") for code in family_codes(name)]
CODE_LISTS = st.lists(
    st.tuples(st.sampled_from([*TOYOTA_CODES, "P0562", "P1234"]), st.sampled_from(State)), max_size=25
).map(lambda pairs: " ".join(f"{code}:{state}" for code, state in pairs))


@given(CODE_LISTS, CODE_LISTS, CODE_LISTS)
def test_every_code_appears_once_and_never_under_a_fault_that_is_gone(skid, support, power):
    health_check = check(skid=skid, driving_support=support, power=power)
    problems = group_problems(health_check)
    shown = sorted(id(finding.dtc) for problem in problems for finding in problem.findings)
    assert shown == sorted(id(dtc) for ecu in health_check.ecus for dtc in ecu.dtcs)
    for problem in problems:
        assert not problem.cause.is_past or all(effect.is_past for effect in problem.effects)
