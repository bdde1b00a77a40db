"""The millimetre wave radar: its targets, and its beam axis."""
