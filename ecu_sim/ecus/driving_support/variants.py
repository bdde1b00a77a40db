"""How the two pre-crash systems differ."""

from typing import NamedTuple


class Variant(NamedTuple):
    has_camera: bool
    switch_cancels_all: bool  # and it picks the warning timing. Otherwise it cancels the braking alone.
    obeys_vsc_off: bool
    radar_drives_buzzer: bool  # otherwise the skid control unit does
    warns_in_two_stages: bool  # with an intermittent buzzer
    runs_initial_check: bool  # otherwise it waits for the seat belt control unit's


HYBRID_PCS = Variant(
    has_camera=False,
    switch_cancels_all=True,
    obeys_vsc_off=True,
    radar_drives_buzzer=True,
    warns_in_two_stages=False,
    runs_initial_check=True,
)
AVENSIS_PCS = Variant(
    has_camera=True,
    switch_cancels_all=False,
    obeys_vsc_off=False,
    radar_drives_buzzer=False,
    warns_in_two_stages=True,
    runs_initial_check=False,
)
