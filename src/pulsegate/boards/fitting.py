"""Makes the cores of all of a build's sensors, and names their pins apart."""

from collections.abc import Sequence
from dataclasses import replace

from pulsegate.boards.attaching import FittedSensor, Site, fit_sensor
from pulsegate.boards.options import Options
from pulsegate.boards.pairing import Pairing
from pulsegate.boards.sensors import find_sensor
from pulsegate.boards.top import Connection
from pulsegate.design.signals import SignalKind
from pulsegate.gateware.instrument.top import Instrument

_LEADS_OFF = {"lo_plus": "LO+", "lo_minus": "LO-"}


def fit_sensors(pairings: Sequence[Pairing], site: Site, options: Options) -> list[FittedSensor]:
    """``site`` has what all sensors share, and the header pins that there are for them."""
    fitted = _fit_in_order(pairings, site, options)
    leads = sum(core.has_leads_off for each in fitted for core in each.cores.values())
    needed = sum(len(each.attachment.connections) for each in fitted) + len(_LEADS_OFF) * leads
    if site.is_one_of_several_channels and needed > site.free_pins:
        # Each sensor then gives up any wire that it can do without.
        return _fit_in_order(pairings, site._replace(free_pins=0), options)
    return fitted


def _fit_in_order(pairings: Sequence[Pairing], site: Site, options: Options) -> list[FittedSensor]:
    fitted: list[FittedSensor] = []
    has_eeg = SignalKind.EEG in pairings[-1].names
    for sensor, names in pairings:
        is_eeg = SignalKind.EEG in names
        # Beside EEG, the rate is the EEG's.
        own = replace(options, rate_hz=None) if has_eeg and not is_eeg else options
        prefix = f"{names[0]}_" if fitted or is_eeg else ""
        site = site._replace(sensor=sensor, names=names)
        fitted.append(fit_sensor(find_sensor(sensor), site, own, prefix))
        site = site._replace(free_pins=site.free_pins - len(fitted[-1].attachment.connections))
    return fitted


def sensor_wiring(
    fitted: Sequence[FittedSensor], instrument: Instrument
) -> tuple[list[Connection], list[str]]:
    """The sensors' connections that need header pins, and the notes on their other wiring.

    Where there are several channels, each line says whose it is.
    """
    plan = instrument.plan

    def whose(*names: str) -> str:
        return f"{', '.join(names)}: " * bool(plan.numbered)

    connections = [
        replace(wire, name=each.prefix + wire.name, goes_to=whose(*each.cores) + wire.goes_to)
        for each in fitted
        for wire in each.attachment.connections
    ]
    for name in plan.with_electrodes:
        prefix = f"{name}_" * (name != plan.signal)
        for (pin, label), line in zip(
            _LEADS_OFF.items(), instrument.leads_off_of(name), strict=True
        ):
            goes_to = f"{whose(name)}AD8232 {label} (or ground, if there is none)"
            connections.append(Connection(prefix + pin, goes_to, line, pull="down"))
    notes = [
        # The notes of a sensor that is shared name their channels themselves.
        whose(*each.cores) * (len(each.cores) == 1) + note
        for each in fitted
        for note in each.attachment.notes
    ]
    return connections, notes
