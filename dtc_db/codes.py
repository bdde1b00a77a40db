"""The two bytes of a DTC and its five-character name."""

_LETTERS = "PCBU"


def code_from_number(number: int) -> str:
    """0xC293 is U0293: the top two bits pick the letter."""
    return f"{_LETTERS[number >> 14]}{number & 0x3FFF:04X}"


def number_from_code(code: str) -> int:
    """The inverse of `code_from_number`. Daimler's plain hex codes, such as 41BB, are their own number."""
    if len(code) == 4:
        return int(code, 16)
    return _LETTERS.index(code[0]) << 14 | int(code[1:], 16)
