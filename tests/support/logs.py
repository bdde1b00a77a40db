"""Logs written in a few words, in every format, and results reduced to what a test compares."""

import time

import can

from tester.links.base import Frame


def frames(text, step_s=0.01):
    """ "7E0#0213B0 7E8#025300 +3 ...": frames `step_s` apart; `+3` waits three seconds more."""
    found, time_s = [], 0.0
    for word in text.split():
        if word.startswith("+"):
            time_s += float(word)
            continue
        can_id, data = word.split("#")
        found.append(Frame(round(time_s, 6), int(can_id, 16), bytes.fromhex(data)))
        time_s += step_s
    return found


def _id(frame):
    return f"{frame.can_id:03X}" if frame.can_id <= 0x7FF else f"{frame.can_id:08X}"


def _hex(frame, separator=" "):
    return separator.join(f"{byte:02X}" for byte in frame.data)


def _comma(seconds):
    return f"{seconds:.3f}".replace(".", ",")


def candump(found):
    return "".join(f"({frame.time_s:.6f}) can0 {_id(frame)}#{_hex(frame, '')}\n" for frame in found)


# The formats that python-can does not write: a header, and the line of frame number n.
_LAYOUTS = {
    "screen": ("", lambda n, f: f" ({f.time_s:.6f})  can0  {_id(f)}   [{len(f.data)}]  {_hex(f)}"),
    "screen-untimed": ("", lambda n, f: f"  can0  {_id(f)}   [{len(f.data)}]  {_hex(f)}"),
    "savvycan": (
        "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n",
        lambda n, f: f"{f.time_s * 1e6:.0f},{f.can_id:08X},false,Rx,0,{len(f.data)},{_hex(f, ',')},",
    ),
    "peak-1.0": (
        ";## x\n",
        lambda n, f: f"{n:6}) {f.time_s * 1e3:7.0f} {f.can_id:04X} {len(f.data)} {_hex(f)}",
    ),
    "peak-1.1": (
        ";$FILEVERSION=1.1\n",
        lambda n, f: f"{n:6}) {f.time_s * 1e3:9.1f}  Rx  {f.can_id:04X}  {len(f.data)}  {_hex(f)}",
    ),
    "peak-1.2": (
        ";$FILEVERSION=1.2\n",
        lambda n, f: f"{n:6}) {f.time_s * 1e3:9.3f} 1  Rx  {f.can_id:04X}  {len(f.data)}  {_hex(f)}",
    ),
    "peak-1.3": (
        ";$FILEVERSION=1.3\n",
        lambda n, f: f"{n:6}) {f.time_s * 1e3:9.3f} 1  Rx  {f.can_id:04X} -  {len(f.data)}  {_hex(f)}",
    ),
    "peak-2.0": (
        ";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D\n",
        lambda n, f: f"{n:7} {f.time_s * 1e3:9.3f} DT  {f.can_id:04X} Rx {len(f.data)}  {_hex(f)}",
    ),
    "canhacker": (
        "Time   ID     DLC Data                    Comment\n",
        lambda n, f: f"{_comma(f.time_s % 60)}   {_id(f)}      {len(f.data)}   {_hex(f)} ",
    ),
    "carbus": (
        "@ TEXT @ 2 @ 64 @ 0 @ 55 @ 10078 @ 00:00:10.078 @\n",
        lambda n, f: f"{_comma(f.time_s)}\t1\t0004\t{_id(f)}\t{len(f.data)}\t{_hex(f)}\t00000000\t$ \t",
    ),
    "elm327-monitor": (">ATH1\nOK\n\n>ATMA\n", lambda n, f: f"{_id(f)} {_hex(f)} "),
}
PYTHON_CAN_FORMATS = ["log", "asc", "csv", "trc", "txt", "blf", "db"]
FORMATS = [*PYTHON_CAN_FORMATS, *_LAYOUTS]
TEXT_FORMATS = [name for name in FORMATS if name not in ("blf", "db")]


def write_log(folder, found, log_format="log"):
    """The file's name says nothing about its format."""
    path = folder / "capture"
    if log_format in _LAYOUTS:
        header, line = _LAYOUTS[log_format]
        path.write_text(header + "".join(f"{line(n, frame)}\n" for n, frame in enumerate(found, 1)))
        return path
    messages = [
        can.Message(frame.time_s, frame.can_id, frame.can_id > 0x7FF, data=frame.data) for frame in found
    ]
    return write_with_python_can(path, messages, log_format)


def write_with_python_can(path, messages, log_format):
    named = path.with_suffix(f".{log_format}")
    with can.Logger(named) as writer:
        if log_format == "db":
            writer.GET_MESSAGE_TIMEOUT = 0.01
        for message in messages:
            writer(message)
        while log_format == "db" and writer.num_frames < len(messages):
            time.sleep(0.01)  # stopping this writer drops what it has not yet stored
    return named.replace(path)


def table(check):
    """{response id: (outcome, codes...)}"""
    return {
        ecu.response_id + (f":{ecu.sub_address}" if ecu.sub_address else ""): (
            ecu.outcome.value,
            *(dtc.full_code for dtc in ecu.dtcs),
        )
        for ecu in check.ecus
    }
