from enum import Enum

import cantools
import pytest

from ecu_sim.car.frames import dbc_text, encode
from ecu_sim.ecus.messages import DriveRequest, PowerStatus, WheelSpeeds
from ecu_sim.faults.provocations import cruise, set_off, stop
from ecu_sim.vehicles import VEHICLES, build_car, find_design


def test_a_frame_is_little_endian_and_clamped():
    assert encode(WheelSpeeds(1.0, 0.0, 0.0, 999.0, True)).hex() == "6400000000e0ff1f"


def test_a_message_goes_missing_when_its_sender_or_its_receiver_is_cut_off():
    car = build_car()
    inbox = car.port("listener").inbox(PowerStatus)
    assert inbox.read() is not None
    car.inject("power-silent")
    car.run(0.1)
    assert inbox.read() is None

    skid_inbox = car.ecus["skid"].port.inbox(DriveRequest)
    car.inject("skid-can-open")
    assert skid_inbox.read() is None


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_cantools_decodes_every_frame_to_what_was_sent(vehicle):
    kinds = find_design(vehicle).messages
    database = cantools.database.load_string(dbc_text(kinds), "dbc")
    assert len({kind.frame_id for kind in kinds}) == len(set(kinds))
    car = build_car(vehicle)
    sent = []
    car.network.listeners.append(sent.append)
    set_off(car)
    car.controls.steering_deg = -40
    cruise(car, 20, 0)
    stop(car)

    assert {type(message) for message in sent} <= set(kinds)
    for message in sent[::7]:
        frame = database.get_message_by_frame_id(message.frame_id)
        for name, decoded in frame.decode(encode(message)).items():
            value = getattr(message, name)
            if isinstance(value, Enum):
                assert decoded == value.name
            else:
                assert decoded == pytest.approx(
                    float(value), abs=0.51 * frame.get_signal_by_name(name).scale
                ), name


def test_messages_keep_their_declared_periods():
    car = build_car()
    sent = []
    car.network.listeners.append(lambda message: sent.append(type(message)))
    car.run(1)
    for kind in set(sent):
        assert sent.count(kind) == round(1 / kind.period_s), kind
