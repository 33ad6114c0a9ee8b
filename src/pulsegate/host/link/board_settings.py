"""A board's settings, as it reads them back."""

from contextlib import suppress

from pulsegate.design.settings import SETTINGS, Settings
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.settings import BoardSettings, SettingsPayload
from pulsegate.design.wire.telemetry import SetSetting
from pulsegate.errors import InputError


class ReadBack:
    """Collects the settings frames. ``values`` has those settings that the build has."""

    def __init__(self) -> None:
        self.values: dict[str, int] = {}
        self._rounds = 0

    def take(self, payload: Payload) -> None:
        if isinstance(payload, SettingsPayload):
            self.values |= vars(payload)
            self._rounds += isinstance(payload, BoardSettings)

    def has(self, payload: type[SettingsPayload]) -> bool:
        """Whether the board has sent these settings, and so has the core that they belong to."""
        return all(field.name in self.values for field in payload.layout())

    def is_complete(self, *, has_red: bool) -> bool:
        """Whether every setting of the build has been heard.

        A build with a red channel may lack SpO2, which shows only once a second round of settings
        has begun without it.
        """
        return len(self.values) == len(SETTINGS) or self._rounds > has_red

    def settings(self) -> Settings | None:
        """``None`` if they are out of range or order, as they may be halfway through a change."""
        with suppress(InputError):
            return Settings(**self.values)
        return None

    def next_change(self, wanted: Settings) -> SetSetting | None:
        """The command for the first setting that the board has and that differs from ``wanted``."""
        for name, setting in SETTINGS.items():
            value = int(getattr(wanted, name))
            if self.values.get(name, value) != value:
                return SetSetting(number=setting.number, value=value)
        return None
