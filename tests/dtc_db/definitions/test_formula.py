import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtc_db.definitions.formula import compile_formula
from dtc_db.errors import InputError

DATA = bytes([0x01, 0x02, 0xFF, 0x80, *range(4, 30)])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(A*256+B)/4", 64.5),
        ("a + b * 2 - 1.5", 3.5),
        ("10-B-A", 7),
        ("8/B/B", 2),
        ("-A*-.5", 0.5),
        ("Signed(C)*256+D", -128),
        ("SIGNED16(INT16(C:D))", -128),
        ("(A<8)+B", 258),
        ("D>>4|A", 9),
        ("C&0x0F", 15),
        ("{D:7}+{D:6}+BIT(B:1)", 2),
        ("Z+AA+AB", 25 + 26 + 27),
        ("MAX(A,B)+ABS(-3)+C%10", 10),
        ("E*1e2", 400),
    ],
)
def test_arithmetic(text, value):
    assert compile_formula(text)(DATA) == value


@pytest.mark.parametrize(
    "text",
    [
        "",
        "A+",
        "(A",
        "A B",
        "A^2",
        "A**2",
        "__import__('os')",
        "A.real",
        "FOO(A)",
        "{A}",
        "(" * 99 + "A" + ")" * 99,
    ],
)
def test_a_bad_formula_is_refused(text):
    with pytest.raises(InputError, match="formula"):
        compile_formula(text)


def test_too_little_data():
    with pytest.raises(IndexError):
        compile_formula("A+C")(b"\x01\x02")


@pytest.mark.parametrize("text", ["A/(B-2)", "SQRT(-A)", "A<99999999999", "1e999", "A%0"])
def test_arithmetic_without_an_answer_is_not_a_number(text):
    assert math.isnan(compile_formula(text)(DATA))


def test_the_longest_formula_runs_and_a_longer_one_is_refused():
    assert compile_formula("+".join("A" * 200))(DATA) == 200
    with pytest.raises(InputError, match="limit"):
        compile_formula("+".join("A" * 201))


@given(st.lists(st.sampled_from([*"AB()+-*/%<>&|{}:,.9e \u0663", "0x", "SIGNED", "1e308"])).map("".join))
def test_any_text_is_a_formula_or_a_clear_error(text):
    try:
        formula = compile_formula(text)
    except InputError as error:
        assert "formula" in str(error)
    else:
        assert isinstance(formula(bytes(702)), float)
