"""The settings, as the app reads and changes them."""

from msgspec.structs import replace

from tester.errors import StorageError
from tui.settings import Settings, load_settings, save_settings


class Preferences:
    """With `--link`, the app opens even if the file is damaged or newer. The file is then left alone."""

    def __init__(self) -> None:
        try:
            self.settings = load_settings()
        except StorageError:
            self.settings = Settings()

    def remember(self, **changes: str) -> None:
        """The change holds for this run even if saving it raises."""
        self.settings = replace(self.settings, **changes)
        save_settings(replace(load_settings(), **changes))
