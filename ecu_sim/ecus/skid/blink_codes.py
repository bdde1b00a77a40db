"""Two-digit codes, which three lamps blink while TC is joined to CG."""

from collections.abc import Iterable

# Each lamp has its own list, so numbers repeat.
BLINK_CODES = {
    "abs": {
        **{"C0200": 31, "C0205": 32, "C0210": 33, "C0215": 34},
        **{"C1235": 35, "C1236": 36, "C1238": 38, "C1239": 39},
        **{"C1241": 41, "C1243": 43, "C1244": 44, "C1245": 45, "C1381": 97, "U0073": 94, "U0124": 95},
        **{f"C12{number}": number for number in range(71, 80)},
    },
    "slip": {
        **{"C1231": 31, "C1232": 32, "C1234": 34, "C1210": 36, "C1336": 39, "C1201": 51},
        **{"U0123": 62, "U0126": 63, "C1290": 66, "C1439": 66, "C1445": 66, "C0371": 71},
        "U0100": 65,  # ours
    },
    "ecb": {
        **{"C1311": 11, "C1312": 12, "C1313": 13, "C1314": 14},
        **{"C1352": 21, "C1356": 22, "C1353": 23, "C1357": 24, "C1211": 25, "C1212": 26},
        **{"C1225": 31, "C1226": 32, "C1227": 33, "C1228": 34, "C1242": 42, "C1247": 47, "C1392": 48},
        **{"C1252": 52, "C1253": 53, "C1256": 56, "C1202": 68, "C1391": 69, "C1346": 71, "C1203": 95},
        # No manual that we have seen gives these their numbers.
        **{"C1246": 46, "C1249": 49, "C1310": 51, "C1365": 54, "U0293": 59, "C1364": 61, "C1214": 62},
        **{"C1300": 63, "C1380": 64, "C1345": 66, "C1368": 67, "C1281": 81, "C1259": 58},
    },
}

_FLASH_S = 0.5
_BETWEEN_DIGITS_S = 1.5
_BETWEEN_CODES_S = 2.5
_BEFORE_REPEAT_S = 4.0
_NORMAL_S = 0.25


def is_flashing(lamp: str, codes: Iterable[str], elapsed_s: float) -> bool:
    """Whether the lamp is lit, this long after the wire went in. With no code it blinks evenly."""
    numbers = sorted({BLINK_CODES[lamp][code] for code in codes if code in BLINK_CODES[lamp]})
    if not numbers:
        return elapsed_s % (2 * _NORMAL_S) < _NORMAL_S
    starts_s = []
    time_s = _BEFORE_REPEAT_S - _BETWEEN_CODES_S
    for number in numbers:
        for pause_s, digit in zip((_BETWEEN_CODES_S, _BETWEEN_DIGITS_S), divmod(number, 10), strict=True):
            starts_s += [time_s + pause_s + 2 * _FLASH_S * flash for flash in range(digit)]
            time_s = starts_s[-1] + _FLASH_S
    return any(0 <= elapsed_s % time_s - start_s < _FLASH_S for start_s in starts_s)
