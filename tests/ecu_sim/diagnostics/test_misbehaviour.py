import pytest

from dtc_db.errors import InputError
from ecu_sim.bus import SimBus
from ecu_sim.diagnostics.connector import Connector
from ecu_sim.diagnostics.misbehaviour import Misbehaviour, Trick
from tests.support.rig import Wire, rig_car

CLEAN = ["10135A880153494D", "2130303030303031", "2200000000000000"]
SEEDS = range(8)


def identify(bus):
    """The frames of one long answer, with flow control given once."""
    Wire(bus).put("7B0#031A8801")
    frames = []
    while message := bus.recv(2):
        frames.append(message)
        if message.data[0] == 0x10:
            Wire(bus).put("7B0#300000")
    return frames


def under(trick, seed):
    car = rig_car()
    with SimBus(car=car) as bus:
        Connector.of(car).misbehave(Misbehaviour(1, seed, (trick,)))
        started_s = bus.clock.now()
        frames = identify(bus)
    took_s = frames[-1].timestamp - started_s if frames else None
    return [frame.data.hex().upper() for frame in frames], took_s, car


def test_a_lost_request_or_frame_leaves_a_gap():
    assert under(Trick.LOSE_REQUEST, 0)[0] == []
    seen = {tuple(under(Trick.DROP_FRAME, seed)[0]) for seed in SEEDS}
    assert seen == {(), (CLEAN[0], CLEAN[1]), (CLEAN[0], CLEAN[2])}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_frame_is_repeated_or_delayed(seed):
    repeated = under(Trick.DUPLICATE_FRAME, seed)[0]
    assert len(repeated) == 4 and list(dict.fromkeys(repeated)) == CLEAN
    delayed, took_s, _ = under(Trick.DELAY_FRAME, seed)
    assert took_s > 0.02 and delayed in (CLEAN, CLEAN[:1])  # the ECU may give up on flow control meanwhile


def test_frames_overtake_each_other():
    seen = {tuple(under(Trick.REORDER_FRAMES, seed)[0]) for seed in SEEDS}
    assert seen == {tuple(CLEAN), (CLEAN[0], CLEAN[2], CLEAN[1])}


def test_a_flood_of_pending_ends_in_the_answer():
    frames = under(Trick.PENDING_FLOOD, 0)[0]
    assert frames[-3:] == CLEAN and len(frames) > 4 and set(frames[:-3]) == {"037F1A7800000000"}


def test_a_busy_ecu_does_not_carry_out_the_request(car, wire):
    Connector.of(car).misbehave(Misbehaviour(1, 0, (Trick.BUSY,)))
    assert wire.ask("7B0", "30 21 02 FF 01") == "7F 30 21"
    assert car.ecus["skid"].forced == {}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_reset_cuts_the_answer_short(seed):
    frames, _, car = under(Trick.RESET, seed)
    assert frames in (CLEAN[:1], CLEAN[:2])
    assert car.ecus["skid"].power_ups == 2


def test_the_same_seed_gives_the_same_trouble():
    def run(rate, seed):
        with SimBus(car=rig_car(), misbehave=rate, seed=seed) as bus:
            return [
                [(frame.timestamp, frame.data.hex().upper()) for frame in identify(bus)] for _ in range(12)
            ]

    assert run(0.5, 1) == run(0.5, 1) != run(0.5, 2)
    assert [[data for _, data in frames] for frames in run(0, 1)] == [CLEAN] * 12


@pytest.mark.parametrize("rate", [-0.1, 10, float("nan"), "lots"])
def test_a_bad_rate_is_refused(rate):
    with pytest.raises(InputError, match="between 0 and 1"):
        SimBus(misbehave=rate)
