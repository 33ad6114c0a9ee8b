"""A board's settings, as it reads them back."""

from contextlib import suppress

from pulsegate.design.dsp.oximetry import OximetryControls
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.telemetry import SETTING_FIELDS, BoardSettings, SetSetting
from pulsegate.errors import InputError


class ReadBack:
    """``values`` has those settings that the build has."""

    def __init__(self) -> None:
        self.values: dict[str, int] = {}
        self._rounds = 0

    def take(self, payload: Payload) -> None:
        if isinstance(payload, BoardSettings | OximetryControls):
            self.values |= vars(payload)
            self._rounds += isinstance(payload, BoardSettings)

    def is_complete(self, *, has_red: bool) -> bool:
        """A build with red may lack SpO2, which shows only when a round has gone by without it."""
        return len(self.values) == len(SETTING_FIELDS) or self._rounds > has_red

    def settings(self) -> Settings | None:
        """``None`` if they are out of range or order, as they may be halfway through a change."""
        with suppress(InputError):
            return Settings(**self.values)
        return None

    def next_change(self, wanted: Settings) -> SetSetting | None:
        for number, (name, _, _) in enumerate(SETTING_FIELDS):
            value = int(getattr(wanted, name))
            if self.values.get(name, value) != value:
                return SetSetting(number=number, value=value)
        return None
