"""Where the user's data lives."""

import os
from pathlib import Path


def user_path(text: str | Path) -> Path:
    """A path as a user gave it, with `~` expanded."""
    return Path(os.path.expanduser(text))  # noqa: PTH111 - Path's own raises for an unknown ~name


def data_folder() -> Path:
    """`TESTER_HOME`, or the platform's data folder. It may not exist yet."""
    if home := os.environ.get("TESTER_HOME"):
        return user_path(home)
    from platformdirs import user_data_path

    return user_data_path("tester", appauthor=False)


def demo_state_file(vehicle: str) -> Path:
    return data_folder() / "demo" / f"{vehicle}.json"
