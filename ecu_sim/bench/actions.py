"""The bench's language: one action is a verb and its words, such as "pedal 200" or "ignition off"."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from dtc_db.errors import InputError, unknown_name
from ecu_sim.bench.hands import Hands, Job, lamps_of
from ecu_sim.car.controls import FULL_PEDAL_N, Ignition, Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.messages import Lamp
from ecu_sim.physics.parameters import WHEELS
from ecu_sim.physics.road import SURFACES, Surface

Action = Callable[[], Job | None]


class Word(NamedTuple):
    placeholder: str
    parse: Callable[[SimCar, str], Any]


class Verb(NamedTuple):
    do: Callable[..., Job | None]  # is given the hands, then the words
    words: Sequence[Word] = ()
    optional_words: Sequence[Word] = ()


def parse_action(hands: Hands, text: str) -> Action:
    """Raises `InputError` now, so that nothing is half done later."""
    name, *texts = text.lower().split() or [""]
    if name not in VERBS:
        raise unknown_name("bench action", name, VERBS, "docs/qa.md lists them.")
    verb = VERBS[name]
    words = [*verb.words, *verb.optional_words]
    if not len(verb.words) <= len(texts) <= len(words):
        raise InputError(f"The bench action {text!r} is written: {usage(name)}.")
    values = [word.parse(hands.car, each) for word, each in zip(words, texts, strict=False)]
    return partial(verb.do, hands, *values)


def usage(name: str) -> str:
    verb = VERBS[name]
    optional = (f"[{word.placeholder}]" for word in verb.optional_words)
    return " ".join([name, *(word.placeholder for word in verb.words), *optional])


def _number(placeholder: str, low: float, high: float) -> Word:
    def parse(_: SimCar, text: str) -> float:
        try:
            if low <= float(text) <= high:
                return float(text)
        except ValueError:
            pass
        raise InputError(f"The bench takes {low:g} to {high:g} for {placeholder}, not {text!r}.")

    return Word(placeholder, parse)


def _named(kind: str, known: Callable[[SimCar], Mapping[str, Any]], placeholder: str = "") -> Word:
    def parse(car: SimCar, text: str) -> Any:
        if text not in known(car):
            raise unknown_name(kind, text, known(car))
        return known(car)[text]

    return Word(placeholder or kind.upper(), parse)


def _choice(kind: str, choices: Mapping[str, Any]) -> Word:
    return _named(kind, lambda _: choices, "|".join(choices))


def _control(attribute: str) -> Callable[[Hands, object], None]:
    return lambda hands, value: setattr(hands.controls, attribute, value)


def _lay_surface(hands: Hands, left: Surface, right: Surface | None = None) -> None:
    road = hands.car.chassis.road
    road.left, road.right = left, right or left


_ON_OFF = _choice("position", {"on": True, "off": False})
_FORCE = _number("NEWTONS", 0, FULL_PEDAL_N)
_SECONDS = _number("SECONDS", 0, 3600)
_TIMES = _number("TIMES", 1, 100)
_SURFACE = _choice("surface", SURFACES)
_FAULT = Word("FAULT", lambda car, text: car.find_fault(text).name)
_SWITCH = _named("switch", lambda car: {name: name for name in car.controls.switches})
_BLEEDER = _named(
    "wheel",
    lambda car: {
        name: index for index, name in enumerate(WHEELS) if f"bleeder-{name}" in car.controls.switches
    },
)
_LAMP = _named("lamp", lambda car: {name: name for name in lamps_of(car)})

VERBS: dict[str, Verb] = {
    "ignition": Verb(_control("ignition"), [_choice("position", {each.value: each for each in Ignition})]),
    "lever": Verb(_control("lever"), [_choice("position", {each.value.lower(): each for each in Lever})]),
    "parking-brake": Verb(_control("parking_brake"), [_ON_OFF]),
    "pedal": Verb(Hands.set_pedals, [_FORCE]),
    "pump-pedal": Verb(Hands.pump_pedal, [_TIMES], [_SECONDS]),
    "accelerator": Verb(
        lambda hands, percent: hands.set_pedals(accelerator=percent / 100), [_number("PERCENT", 0, 100)]
    ),
    "steer": Verb(Hands.steer, [_number("DEGREES", -540, 540)]),
    "switch": Verb(lambda hands, name, on: hands.controls.switches.update({name: on}), [_SWITCH, _ON_OFF]),
    "ts": Verb(_control("ts_cg"), [_ON_OFF]),
    "tc": Verb(_control("tc_cg"), [_ON_OFF]),
    "tap-ts": Verb(Hands.tap_ts, [_TIMES]),
    "grade": Verb(
        lambda hands, percent: setattr(hands.car.chassis.road, "grade_percent", percent),
        [_number("PERCENT", -60, 60)],
    ),
    "surface": Verb(_lay_surface, [_SURFACE], [_SURFACE]),
    "drive": Verb(Hands.drive, [_number("KMH", 2, 180)]),
    "turn": Verb(Hands.turn, [_number("DEGREES", -720, 720)]),
    "stop": Verb(Hands.stop, [], [_FORCE]),
    "park": Verb(Hands.park),
    "place-reflector": Verb(Hands.place_reflector, [_number("AHEAD_M", 1, 50)], [_number("LEFT_M", -5, 5)]),
    "remove-reflector": Verb(Hands.remove_reflector),
    "wait": Verb(Hands.wait, [_SECONDS]),
    "inject": Verb(lambda hands, name: hands.car.inject(name), [_FAULT]),
    "repair": Verb(lambda hands, name: hands.car.repair(name), [_FAULT]),
    "expect-clear-fluid": Verb(Hands.expect_clear_fluid, [_BLEEDER], [_SECONDS]),
    "expect-lamp": Verb(
        Hands.expect_lamp, [_LAMP, _choice("state", {each.value: each for each in Lamp})], [_SECONDS]
    ),
}
