"""The alarm manager's programs: for an ECG, a PPG and a list of intervals. A monitor runs one."""

from pulsegate.design.dsp.frontend import PPG
from pulsegate.design.language.program import Program
from pulsegate.design.programs.alarms.manager import AlarmManager
from pulsegate.design.programs.heart import HALF_TURN_MS
from pulsegate.design.streams.alarms import AlarmCommand, AlarmControls, AlarmFlag, AlarmState
from pulsegate.design.streams.payloads import Peak
from pulsegate.design.streams.rhythms import EcgState, QrsWait, RhythmChange
from pulsegate.design.wire.heart import Quality, Vitals
from pulsegate.design.wire.windowed import Spo2Reading

# An SpO2 reading comes by another input than the peaks, so a little before or after those of its
# time. It counts from this much later, by when it has surely come and the next one has not.
SPO2_LAG_MS = 128


class _AlarmsProgram(Program):
    """Sends an :class:`AlarmState` at each change, and once a second."""

    def __init__(self) -> None:
        self.i_vitals, self.i_af, self.i_commands = Vitals(), RhythmChange(), AlarmCommand()
        self.controls, self.o = AlarmControls(), AlarmState()
        self.manager = AlarmManager(self.controls, self.o)
        self.conditions = self.manager.conditions

    def _take_vitals(self) -> None:
        self.manager.take_vitals(
            self.i_vitals.quality, self.i_vitals.average_valid, self.i_vitals.average_bpm
        )

    def _take_vitals_and_pause(self) -> None:
        self._take_vitals()
        if self.i_vitals.quality == Quality.GOOD:
            self.conditions.note(AlarmFlag.PAUSE, self.i_vitals.pause != 0)
        else:
            self.conditions.forget(AlarmFlag.PAUSE)

    def step_af(self) -> None:
        self.conditions.take_rhythm(self.i_af.kind, self.i_af.is_on)

    def step_commands(self) -> None:
        self.manager.annunciator.take_command(
            self.i_commands.acknowledge, self.i_commands.silence_s
        )


class EcgAlarmsProgram(_AlarmsProgram):
    """Its time and its pauses come from the arrest program, which waits for no decision."""

    def __init__(self) -> None:
        super().__init__()
        self.i, self.i_arrest, self.i_patterns = QrsWait(), RhythmChange(), RhythmChange()

    def step(self) -> None:
        if self.i.state == EcgState.READABLE:
            self.conditions.note(AlarmFlag.PAUSE, self.i.wait_ms >= self.controls.pause_ms)
        else:
            self.conditions.forget(AlarmFlag.PAUSE)
        self.manager.tick(self.i.time_ms, self.i.state < EcgState.UNREADABLE)

    def step_vitals(self) -> None:
        self._take_vitals()

    def step_arrest(self) -> None:
        self.conditions.take_rhythm(self.i_arrest.kind, self.i_arrest.is_on)

    def step_patterns(self) -> None:
        self.conditions.take_rhythm(self.i_patterns.kind, self.i_patterns.is_on)


class PulseAlarmsProgram(_AlarmsProgram):
    """Takes each :class:`Peak` after the detector has, for its time."""

    def __init__(self) -> None:
        super().__init__()
        self.i = Peak()
        self.now_ms = 0

    def step(self) -> None:
        self._advance()
        self.manager.tick(self.now_ms, True)

    def step_vitals(self) -> None:
        self._take_vitals_and_pause()

    def _advance(self) -> None:
        self.now_ms += self.i.elapsed_samples * PPG.period_ms


class OximeterAlarmsProgram(PulseAlarmsProgram):
    """Also takes SpO2. Its words do not depend on the order in which the two inputs are served."""

    def __init__(self) -> None:
        super().__init__()
        self.i_spo2 = Spo2Reading()
        self.due_ms = self.percent = 0
        self.is_waiting = False

    def step(self) -> None:
        self._advance()
        if self.is_waiting and not (self.now_ms - self.due_ms) & HALF_TURN_MS:
            self.is_waiting = False
            self.conditions.take_spo2(self.percent)
        self.manager.tick(self.now_ms, True)

    def step_spo2(self) -> None:
        self.due_ms = self.i_spo2.time_ms + SPO2_LAG_MS
        self.percent = self.i_spo2.percent if self.i_spo2.valid else -1
        self.is_waiting = True


class IntervalAlarmsProgram(_AlarmsProgram):
    """A list of intervals has no time but that of its vitals, which can be far apart."""

    def step_vitals(self) -> None:
        self.manager.tick(self.i_vitals.time_ms, True)
        self._take_vitals_and_pause()
        self.manager.tick(self.i_vitals.time_ms, True)
