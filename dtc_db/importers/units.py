"""Other tools' names for units, spelled as the built-in definitions do, so that `--units us` knows them."""

import re

_OTHER_NAMES = {
    "": "scalar unknown normal hex offon noyes",
    "%": "percent",
    "V": "volt volts",
    "mV": "millivolts",
    "A": "amp amps",
    "mA": "milliamps",
    "Ah": "amperehours",
    "ohm": "ohms",
    "W": "watts",
    "kW": "kilowatts",
    "kWh": "kilowatthours",
    "Nm": "n·m n.m n-m newtonmeters",
    "g": "gravity",
    "°C": "c °c ºc ℃ degc degreec degreesc celsius",
    "°F": "f °f ºf ℉ degf degreef degreesf fahrenheit",
    "deg": "° degree degrees",
    "deg/s": "°/s degrees/s degreespersecond",
    "bar": "bar bars",
    "kPa": "kpa kilopascal",
    "MPa": "megapascal",
    "km/h": "km/h km/hr kmh kph kilometersperhour",
    "mph": "milesperhour",
    "m/s2": "m/s^2 m/s² meterspersecondsquared",
    "km": "km kilometers",
    "mi": "miles",
    "m": "meters",
    "cm": "centimeters",
    "mm": "millimeters",
    "l": "l liter liters litre litres",
    "l/h": "l/h l/hr litersperhour",
    "gal": "gallons",
    "g/s": "gramspersecond",
    "s": "sec seconds",
    "ms": "milliseconds",
    "min": "minutes",
    "h": "hours",
}
_OUR_NAMES = {name: ours for ours, names in _OTHER_NAMES.items() for name in names.split()}


def our_unit(unit: str) -> str:
    return _OUR_NAMES.get(re.sub(r"\s", "", unit.lower()), unit)
