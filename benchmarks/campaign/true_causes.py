"""The codes that name each fault, written from the manuals' code lists and not from what the simulator gave.

Each entry is an ECU and all its codes, the one to fix first. A `|` joins the codes of the two Toyotas.
"""

from fnmatch import fnmatchcase

_WHEELS = ("fl", "fr", "rl", "rr")
_SONARS = ("fl", "flc", "frc", "fr", "rl", "rlc", "rrc", "rr")
_ESP_VALVES = (*range(6, 14), 18, 19, 22, 23)


def _each(pattern: str, parts: tuple[object, ...], ecu: str, codes: str) -> dict[str, str]:
    return {pattern.format(part): f"{ecu} {code}" for part, code in zip(parts, codes.split(), strict=True)}


_BRAKES = {
    **_each("wheel-speed-{}-debris", _WHEELS, "skid", "C1236 C1235 C1239 C1238"),
    **_each("wheel-speed-{}-*", _WHEELS, "skid", "C0205 C0200 C0215 C0210"),
    **_each("solenoid-{}?-open", _WHEELS, "skid", "C1353 C1352 C1357 C1356"),
    **_each("solenoid-{}-*", ("sla", "slr"), "skid", "C1211 C1212"),
    **_each("solenoid-{}-open", ("ssc", "scc", "smc", "src"), "skid", "C1225 C1226 C1227 C1228"),
    **_each("main-relay-{}", ("1-open", "1-welded", "2-open", "2-welded"), "skid", "C1311 C1312 C1313 C1314"),
    "wheel-speed-rear-harness-open": "skid C0210 C0215",
    "yaw-sensor-internal": "skid C1234",
    "yaw-sensor-silent": "skid U0123 U0124",
    "yaw-sensor-supply-low": "skid C1381",
    "yaw-sensor-replaced": "skid C1210 C1336",
    "acceleration-sensor-silent": "skid U0124",
    "acceleration-sensor-frozen": "skid C1232",
    "acceleration-sensor-stuck": "skid C1243",
    "acceleration-sensor-drifting": "skid C1244",
    "acceleration-sensor-tilted": "skid C1245",
    "steering-sensor-internal": "skid C1231",
    "steering-sensor-silent": "skid U0126",
    "steering-sensor-backup-open": "skid C1439",
    "steering-sensor-loose": "skid C1445",
    "steering-wheel-off-centre": "skid C1290",
    "pump-dead": "skid C1256",
    "pump-motor-open": "skid C1256",
    "pump-relay-*": "skid C1253",
    "accumulator-leak": "skid C1391",
    "accumulator-sensor-reads-low": "skid C1252",
    "accumulator-sensor-*": "skid C1365",
    "brake-fluid-low": "skid C1202",
    "reservoir-switch-open": "skid C1202",
    "front-circuit-leak": "skid C1214",
    "valve-sl?-stuck-*": "skid C1214",
    "valve-sla-worn": "skid C1368",
    "master-pressure-sensor-*": "skid C1246",
    "wheel-pressure-sensor-open": "skid C1364",
    "stroke-sensor-replaced": "skid C1392",
    "stroke-sensor-*": "skid C1247",
    "stop-light-switch-open": "skid C1249",
    "stop-light-relay-open": "skid C1380",
    "skid-ig2-open": "skid C1242",
    "skid-supply-corroded": "skid C1241",
    "skid-ecu-internal": "skid C1300",
    "skid-ecu-replaced": "skid C1203 C1210 C1336 C1345 C1392",
    "skid-silent": "power U0129",
    "skid-can-open": "power U0129",
}

_POWER_AND_STEERING = {
    "battery-*": "skid C1241",
    "power-silent": "skid U0293|U0100",
    "coolant-sensor-open": "power P0118",
    "accelerator-sensor-open": "power P2120",
    "hybrid-battery-worn": "power P0A80",
    "inverter-overheated": "power P0A93",
    "eps-silent": "meter U0131",
    "eps-torque-sensor-open": "eps C1511",
    "eps-motor-open": "eps C1524",
    "meter-silent": "clearance U0155-87",
}

_PRE_CRASH = {
    **_each(
        "belt-motor-{}",
        ("rh-short", "rh-open", "lh-short", "lh-open"),
        "seat-belt",
        "B2000 B2002 B2005 B2007",
    ),
    "skid-buzzer-open": "driving-support C1A4A",
    "radar-silent": "driving-support U0235",
    "radar-link-open": "driving-support U1104",
    "radar-internal": "radar C1A10",
    "radar-misaligned": "driving-support C1A11",
    "radar-bracket-bent": "driving-support C1A11",
    "radar-replaced": "driving-support C1A14",
    "driving-support-silent": "meter U0104",
    "driving-support-wrong-part": "driving-support C1A02",
    "seat-belt-silent": "driving-support U0151",
    "camera-silent": "driving-support U023A",
    "camera-internal": "camera C1AA0",
}

_PARKING = {
    **{
        f"sonar-{sonar}-{damage}": f"clearance C1AE{digit}-{failure_type}"
        for sonar, digit in zip(_SONARS, "12346789", strict=True)
        for damage, failure_type in (("open", "13"), ("cracked", "96"))
    },
    **_each("sonar-front-line-{}", ("open", "short"), "clearance", "C1AEC-13 C1AEC-11"),
    **_each("sonar-rear-line-{}", ("open", "short"), "clearance", "C1AED-13 C1AED-11"),
    **_each("blind-spot-{}-silent", ("lh", "rh"), "clearance", "U0232-87 U0233-87"),
    "blind-spot-*-internal": "clearance C1AF7-96",
    "blind-spot-*-unchecked": "clearance C1AF9-54",
    "blind-spot-*-misaligned": "clearance C1AFA-78",
    "rear-camera-silent": "clearance U0264-87",
    "outside-temperature-sensor-open": "clearance C1652-86",
    "air-conditioning-silent": "clearance U0164-87",
    "clearance-silent": "meter U0159",
}

_ESP = {
    **_each("wheel-speed-{}-*", _WHEELS, "esp", "C1100 C1101 C1102 C1103"),
    **{f"solenoid-y{valve}-open": f"esp C{1300 + index}" for index, valve in enumerate(_ESP_VALVES)},
    "battery-low": "esp C1010",
    "battery-overvoltage": "esp C1012",
    "power-silent": "esp C1024",
    "engine-ecu-wrong": "esp C1038",
    "yaw-sensor-internal": "esp C1120",
    "yaw-sensor-drifting": "esp C1120",
    "yaw-sensor-silent": "esp C1037 C1040",
    "yaw-sensor-supply-low": "esp C1037",
    "yaw-sensor-re*": "esp C1120 C1142",
    "acceleration-sensor-silent": "esp C1040",
    "acceleration-sensor-drifting": "esp C1142",
    "steering-sensor-silent": "esp C1035",
    "steering-wheel-off-centre": "esp C1035",
    "steering-sensor-uninitialised": "esp C1504",
    "steering-sensor-*": "esp C1140",
    "pump-*-open": "esp C1401",
    "valve-supply-open": "esp C1314",
    "bas-valve-open": "esp C1332",
    "booster-*": "esp C1185",
    "release-switch-*": "esp C1202",
    "master-pressure-sensor-*": "esp C1141",
    "sensor-supply-short": "esp C1018",
    "stop-light-switch-*": "esp C1200",
    "relay-k55-open": "esp C1340",
    "relay-k55-stuck": "esp C1200",
    "brake-pedal-binding": "esp C1512",
    "esp-ecu-internal": "esp C1000",
    "esp-ecu-replaced": "esp C1047 C1120 C1142 C1185 C1504",
}

_BY_MAKE = {"toyota": _BRAKES | _POWER_AND_STEERING | _PRE_CRASH | _PARKING, "mercedes": _ESP}


def true_cause(vehicle: str, fault: str) -> list[str]:
    """By the first pattern that fits, as "skid C0200". Empty if none does."""
    for pattern, entry in _BY_MAKE[vehicle.partition("-")[0]].items():
        if fnmatchcase(fault, pattern):
            ecu, *codes = entry.split()
            return [f"{ecu} {code.split('|')[-1 if vehicle == 'toyota-avensis' else 0]}" for code in codes]
    return []
