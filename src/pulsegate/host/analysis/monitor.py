"""The pipeline, fed a piece at a time."""

from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from pulsegate.design.channels import MAX_CHANNELS, ChannelSignal, channel_names
from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.design.signals import Engine, SignalKind
from pulsegate.errors import InputError
from pulsegate.host.analysis.engines import checked_engine
from pulsegate.host.analysis.events import Event, on_channel
from pulsegate.host.analysis.feeds import Channel, ChannelFeed, HeartFeed, in_time_order
from pulsegate.host.inputs.adc import Signal, as_signal

# What messages call the samples of a monitor of one signal.
_LONE = "chunk"


class Monitor:
    """Says what the hardware would say, as the samples arrive.

    Give ``rate`` for one signal, or else ``channels``.

    Parameters
    ----------
    rate : float
        Samples a second.
    signal : "ecg" or "ppg"
    offset, counts_per_unit : float
        A sample becomes ``(sample - offset) * counts_per_unit`` counts of a 24-bit ADC. Beats
        should swing by 10 to 100,000 counts, so an ECG in mV needs about 1000 counts a unit.
        SpO2 needs the DC level of each channel, so there the offset is left out.
    settings : Settings
    channels : sequence of Channel
        Signals that all start at time 0. They are named as on a board: ``ecg``, ``ppg`` and
        ``motion``, and from the second of a kind on, ``ecg2`` and so forth.
    engine : "model" or "rtl"
        The software twin, or the gateware in compiled simulation. Both give the same events.
    """

    def __init__(
        self,
        rate: float | None = None,
        signal: SignalKind | str = SignalKind.ECG,
        *,
        offset: float = 0.0,
        counts_per_unit: float = 1.0,
        settings: Settings | None = None,
        channels: Sequence[Channel] | None = None,
        engine: Engine | str = Engine.MODEL,
    ) -> None:
        self._is_lone = channels is None
        if channels is None:
            if rate is None:
                raise InputError("rate must be given: pass rate=, in Hz, or channels=")
            signal = front_end(signal).signal
            named = {_LONE: Channel(signal, rate, offset=offset, counts_per_unit=counts_per_unit)}
        elif (rate, signal, offset, counts_per_unit) != (None, SignalKind.ECG, 0, 1):
            raise InputError("with channels=, give the rate, signal and scale in each Channel")
        else:
            named = _named(channels)
        engine, settings = checked_engine(engine), checked_settings(settings)
        self._feeds = {
            name: ChannelFeed(each)
            if each.signal == ChannelSignal.MOTION
            else HeartFeed(each, engine, settings)
            for name, each in named.items()
        }
        # The argument of `push` that has each PPG's red.
        self._reds = {
            name: "red" if self._is_lone else name.replace(ChannelSignal.PPG, "red")
            for name, each in named.items()
            if each.signal == ChannelSignal.PPG
        }
        self._finished = False

    @property
    def elapsed_s(self) -> dict[str, float]:
        """How far each named channel has come, in order. Empty for a monitor of one signal."""
        feeds = {} if self._is_lone else self._feeds
        return {name: feed.sample_count / feed.rate_hz for name, feed in feeds.items()}

    def push(
        self, chunk: ArrayLike | None = None, red: ArrayLike | None = None, **chunks: ArrayLike
    ) -> list[Event]:
        """Take more samples, NaN where one is missing, and return the events that they settle.

        A monitor of one signal takes ``chunk``. One with channels takes any of them by name, in any
        lengths; motion is samples × 3. For SpO2, a PPG holds infrared counts and ``red`` the red
        ones, in every call; ``red2`` goes with ``ppg2``. A call that is refused takes no sample.
        """
        if self._finished:
            raise InputError("this Monitor has finished: make a new one for more samples")
        given = self._by_name(chunk, red, chunks)
        pairs = {name: self._checked(name, given) for name in self._feeds if name in given}
        return self._merged((name, self._feeds[name].push(*pair)) for name, pair in pairs.items())

    def finish(self) -> list[Event]:
        """End the signal, and return the events that were still waiting for what might follow."""
        if self._finished:
            return []
        self._finished = True
        return self._merged((name, feed.finish()) for name, feed in self._feeds.items())

    def _by_name(
        self, chunk: ArrayLike | None, red: ArrayLike | None, chunks: dict[str, ArrayLike]
    ) -> dict[str, ArrayLike]:
        if self._is_lone:
            if chunks or chunk is None:
                raise InputError("this Monitor has no named channels: call push(chunk)")
            chunks = {_LONE: chunk}
        elif chunk is not None:
            first = next(iter(self._feeds))
            raise InputError(f"name each chunk's channel, as in push({first}=chunk)")
        owners = {red_name: name for name, red_name in self._reds.items()}
        given = {name: v for name, v in chunks.items() if v is not None or name not in owners}
        given |= {} if red is None else {"red": red}
        for name in given:
            if name in self._feeds or owners.get(name) in given:
                continue
            if name in owners:
                raise InputError(f"{name} goes with {owners[name]}: pass both in one call")
            if self._is_lone:
                raise InputError("red must be as long as chunk, and goes with signal='ppg'")
            raise InputError(f"there is no channel {name!r}: use {', '.join(self._feeds)}")
        return given

    def _checked(self, name: str, given: dict[str, ArrayLike]) -> tuple[Signal, Signal | None]:
        feed, red_name = self._feeds[name], self._reds.get(name)
        samples = feed.checked(given[name], name)
        if red_name is None:
            return samples, None
        red = as_signal(given[red_name], red_name) if red_name in given else None
        if red is not None and len(red) != len(samples):
            raise InputError(f"{red_name} must be as long as {name}, and goes with signal='ppg'")
        if len(samples) and feed.sample_count and feed.has_red != (red is not None):
            raise InputError(
                f"{red_name} must come with every chunk or with none: pass NaN for a gap"
            )
        return samples, red

    def _merged(self, by_channel: Iterable[tuple[str, list[Event]]]) -> list[Event]:
        """No channel waits for another: a sensor that stalls must not hold an alarm back."""
        if self._is_lone:
            return [event for _, events in by_channel for event in events]
        return in_time_order(
            [on_channel(event, name) for name, events in by_channel for event in events]
        )


def _named(channels: Sequence[Channel]) -> dict[str, Channel]:
    if not isinstance(channels, Sequence) or not all(isinstance(c, Channel) for c in channels):
        raise InputError("channels must be a list of pulsegate.Channel, as in Channel('ecg', 250)")
    if all(each.signal == ChannelSignal.MOTION for each in channels):
        raise InputError("channels has no ECG or PPG: add one, as in Channel('ppg', 100)")
    if len(channels) > MAX_CHANNELS:
        raise InputError(f"a Monitor takes {MAX_CHANNELS} channels, not {len(channels)}: use two")
    return dict(zip(channel_names(each.signal for each in channels), channels, strict=True))
