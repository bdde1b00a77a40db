from itertools import pairwise

import can
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecu_sim.bus import SimBus
from tests.support.rig import Wire, rig_car

IDENTIFY = "7B0#031A8801"
FIRST = "7B8#10135A880153494D"
REST = ["7B8#2130303030303031", "7B8#2200000000000000"]


def test_a_long_answer_waits_for_flow_control(wire):
    assert wire.exchange(IDENTIFY) == [FIRST]
    assert wire.exchange("7B0#300000") == REST


def test_block_size_and_wait_frames_are_obeyed(wire):
    wire.exchange(IDENTIFY)
    assert wire.exchange("7B0#310000", quiet_s=0.9) == []
    assert wire.exchange("7B0#300100") == REST[:1]
    assert wire.exchange("7B0#300100") == REST[1:]


@pytest.mark.parametrize(("st_min", "gap_s"), [("00", 0.00025), ("14", 0.02), ("F5", 0.0005), ("F0", 0.127)])
def test_consecutive_frames_keep_the_separation_time(wire, st_min, gap_s):
    wire.exchange("7E2#0221C6")
    wire.put(f"7E2#3000{st_min}")
    gaps = [later.timestamp - earlier.timestamp for earlier, later in pairwise(wire.messages())]
    assert gaps == pytest.approx([gap_s] * 6)


@pytest.mark.parametrize("ending", ["7B0#320000", "7B0#013E", None])
def test_an_answer_is_given_up_on_overflow_a_new_request_or_a_timeout(wire, ending):
    wire.exchange(IDENTIFY)
    wire.exchange(ending) if ending else wire.bus.recv(1.0)
    assert wire.exchange("7B0#300000") == []
    assert wire.exchange(IDENTIFY) == [FIRST]


def test_flow_control_for_a_functional_request_goes_to_the_physical_id(wire):
    assert wire.exchange("7DF#020902") == ["7EA#101449020153494D"]
    assert wire.exchange("7DF#300000") == []
    assert wire.exchange("7E2#300000") == ["7EA#2154455354523147", "7EA#2230303030303031"]


def test_a_sub_address_prefixes_every_frame(wire):
    assert wire.exchange("750#0F023E00") == []
    assert wire.exchange("750#67031902FF") == ["758#67100B5902095AE3"]
    assert wire.exchange("750#0F300000") == []
    assert wire.exchange("750#67300000") == ["758#672113095AE41308"]


def test_a_long_request_is_put_together(wire):
    assert wire.exchange("750#671007221001F186") == ["758#6730080000000000"]
    assert wire.exchange("750#67219999") == ["758#67100762100100F1"]


def test_a_long_request_is_acknowledged_block_by_block(wire):
    assert wire.exchange("7B0#1040990000000000") == ["7B8#3008000000000000"]
    replies = [wire.exchange(f"7B0#2{number}") for number in range(1, 10)]
    assert replies == [[]] * 7 + [["7B8#3008000000000000"], ["7B8#037F991100000000"]]


@pytest.mark.parametrize(("frame", "pause_s"), [("7B0#22", 0), ("7B0#21", 1.0)])
def test_a_long_request_out_of_order_or_too_slow_is_dropped(wire, frame, pause_s):
    wire.exchange("7B0#1008990000000000")
    wire.bus.recv(pause_s)
    assert wire.exchange(frame) == []


def test_a_request_beyond_the_buffer_is_refused(wire):
    assert wire.exchange("7B0#1100220000000000") == ["7B8#3200000000000000"]


def test_unpadded_frames_are_accepted_and_the_id_format_must_match(wire):
    wire.bus.send(can.Message(arbitration_id=0x7B0, is_extended_id=False, data=b"\x01\x3e"))
    assert [bytes(message.data) for message in wire.messages()] == [b"\x01\x7e" + bytes(6)]
    assert wire.exchange("000007B0#013E") == []


@given(
    st.lists(st.tuples(st.sampled_from([0x7B0, 0x750, 0x7DF]), st.integers(0, 0x3F), st.binary(max_size=6)))
)
def test_the_ecu_answers_again_after_any_frames(frames):
    with SimBus(car=rig_car()) as bus:
        for can_id, control, rest in frames:
            data = b"\x67" * (can_id == 0x750) + bytes([control]) + rest
            bus.send(can.Message(arbitration_id=can_id, is_extended_id=False, data=data))
        Wire(bus).messages()
        assert Wire(bus).exchange("7B0#013E") == ["7B8#017E000000000000"]
