"""What the app remembers between runs. The command line uses the same link and vehicle by default."""

from pathlib import Path

import msgspec

from dtc_db.errors import StorageError
from dtc_db.paths import data_folder

FORMAT_VERSION = 1


class Settings(msgspec.Struct):
    format: int = FORMAT_VERSION
    link: str | None = None
    vehicle: str | None = None
    units: str = "metric"
    theme: str | None = None


def settings_file() -> Path:
    return data_folder() / "settings.json"


def load_settings() -> Settings:
    """A damaged file is an error: falling back to the demo car would pass it off as the user's own."""
    path = settings_file()
    try:
        settings = msgspec.json.decode(path.read_text("utf-8-sig"), type=Settings)
    except (FileNotFoundError, NotADirectoryError):
        return Settings()
    except (OSError, ValueError, msgspec.DecodeError) as error:
        raise StorageError(f"Cannot read {path}: {error}. Delete it, or give --link.") from None
    if settings.format != FORMAT_VERSION:
        raise StorageError(f"{path} is from a newer tester. Upgrade, or give --link.")
    return settings


def save_settings(settings: Settings) -> None:
    path = settings_file()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".new")
        draft.write_bytes(msgspec.json.format(msgspec.json.encode(settings)))
        draft.replace(path)
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}.") from None
