"""Torque-style formulas such as `(A*256+B)/4`, parsed into plain functions of an answer's data bytes.

`A` to `Z` and then `AA`, `AB`... are the bytes, `{A:7}` is one bit, and a lone `<` or `>` shifts.
`^` is refused: some apps read it as a power and others as exclusive or.
"""

import math
import operator
import re
from collections.abc import Callable
from functools import lru_cache

from dtc_db.errors import InputError

Formula = Callable[[bytes], float]

MAX_FORMULA_LENGTH = 400
_MAX_NESTING = 30
_TOKEN = re.compile(r"0X[0-9A-F]+|(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?|[A-Z][A-Z0-9_]*|<<|>>|\S", re.ASCII)
_BYTE_NAME = re.compile("[A-Z]{1,2}")


def _signed(value: float, bits: int) -> float:
    sign = 1 << bits - 1
    return (int(value) + sign) % (2 * sign) - sign


def _big_endian(*values: float) -> float:
    return sum(value * 256**place for place, value in enumerate(reversed(values)))


# Loosest binding first.
_OPERATORS: tuple[dict[str, Callable[[float, float], float]], ...] = (
    {"|": lambda left, right: int(left) | int(right)},
    {"&": lambda left, right: int(left) & int(right)},
    dict.fromkeys(("<", "<<"), lambda left, right: math.ldexp(int(left), int(right)))
    | dict.fromkeys((">", ">>"), lambda left, right: math.floor(math.ldexp(left, -int(right)))),
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv, "%": math.fmod},
)
_FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {
    "ABS": (1, abs),
    "INT": (1, int),
    "SQRT": (1, math.sqrt),
    "MIN": (2, min),
    "MAX": (2, max),
    "BIT": (2, lambda value, bit: math.floor(math.ldexp(value, -int(bit))) & 1),
    "SIGNED": (1, lambda value: _signed(value, 8)),
    "SIGNED8": (1, lambda value: _signed(value, 8)),
    "SIGNED16": (1, lambda value: _signed(value, 16)),
    "SIGNED24": (1, lambda value: _signed(value, 24)),
    "SIGNED32": (1, lambda value: _signed(value, 32)),
    "INT16": (2, _big_endian),
    "INT24": (3, _big_endian),
    "INT32": (4, _big_endian),
}


@lru_cache(maxsize=1024)
def compile_formula(text: str) -> Formula:
    """The function raises IndexError for too little data, and gives NaN where arithmetic has no answer."""
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(f"A formula is over the limit of {MAX_FORMULA_LENGTH} characters.")
    parsed = _Parser(text).whole()

    def formula(data: bytes) -> float:
        try:
            value = float(parsed(data))
        except (ArithmeticError, ValueError):
            return math.nan
        return value if math.isfinite(value) else math.nan

    return formula


def _apply(function: Callable[..., float], *arguments: Formula) -> Formula:
    return lambda data: function(*[argument(data) for argument in arguments])


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens: list[str] = _TOKEN.findall(text.upper())[::-1]
        self._nesting = 0

    def whole(self) -> Formula:
        formula = self._expression()
        if self._tokens:
            raise self._error(f"{self._next!r} is out of place")
        return formula

    @property
    def _next(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _take(self, *expected: str) -> str:
        if expected and self._next not in expected:
            raise self._error(f"{expected[0]!r} is missing")
        if not self._tokens:
            raise self._error("it ends too soon")
        return self._tokens.pop()

    def _expression(self, level: int = 0) -> Formula:
        if level == len(_OPERATORS):
            return self._factor()
        formula = self._expression(level + 1)
        while self._next in _OPERATORS[level]:
            formula = _apply(_OPERATORS[level][self._take()], formula, self._expression(level + 1))
        return formula

    def _factor(self) -> Formula:
        self._nesting += 1
        if self._nesting > _MAX_NESTING:
            raise self._error(f"it nests deeper than the limit of {_MAX_NESTING}")
        if self._next in ("+", "-"):
            formula = _apply(operator.neg if self._take() == "-" else operator.pos, self._factor())
        else:
            formula = self._operand(self._take())
        self._nesting -= 1
        return formula

    def _operand(self, token: str) -> Formula:
        if token == "(":
            formula = self._expression()
            self._take(")")
            return formula
        if token == "{":
            return self._call("BIT", "}")
        if token in _FUNCTIONS and self._next == "(":
            self._take()
            return self._call(token, ")")
        if _BYTE_NAME.fullmatch(token):
            *first, last = (ord(letter) - ord("A") for letter in token)
            index = last + (26 * (first[0] + 1) if first else 0)
            return lambda data: data[index]
        if not re.fullmatch(r"\.?[0-9].*", token):
            raise self._error(f"{token!r} is not a byte, a number or a known function")
        number = int(token, 16) if token.startswith("0X") else float(token)
        return lambda data: number

    def _call(self, name: str, closing: str) -> Formula:
        count, function = _FUNCTIONS[name]
        arguments = [self._expression()]
        for _ in range(count - 1):
            self._take(":", ",")
            arguments.append(self._expression())
        self._take(closing)
        return _apply(function, *arguments)

    def _error(self, reason: str) -> InputError:
        return InputError(f"Bad formula {self._text!r}: {reason}.")
