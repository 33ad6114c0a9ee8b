"""Turns the bytes of a line into samples and commands."""

from collections.abc import Sequence

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.channels import MOTION_AXES
from pulsegate.design.streams.payloads import SAMPLE_BITS, Status
from pulsegate.design.streams.sensors import RED_BITS, SensorSample
from pulsegate.design.wire.channels import CHANNEL_BITS, ChannelRun
from pulsegate.design.wire.telemetry import KIND_OF, SEQUENCE_BITS, STEP_BITS, Kind, SampleRun
from pulsegate.gateware.counting import less_one_or
from pulsegate.gateware.links.receiver import FrameReceiver
from pulsegate.gateware.streams import struct, words

_RUN = KIND_OF[SampleRun]
FRAME_BYTES = stream.Signature(data.StructLayout({"byte": 8, "last": 1}), always_ready=True)


class FrameReader(wiring.Component):
    """Decodes the host's frames, in order, into samples and commands.

    A frame with a bad CRC, of another kind, or of the wrong length for its command is ignored.

    Parameters
    ----------
    commands : sequence of Kind
        The kinds to take besides runs of samples.
    has_red : bool
        Whether to keep red values.
    has_channels : bool
        Whether to take runs for a numbered channel too. The member ``channel`` then tells whose
        samples ``o`` has, and ``last`` marks each third value of a run with axes.
    ram_style : str, optional
        As for :class:`FrameReceiver`.

    Members
    -------
    i, rejected
        As for :class:`FrameReceiver`.
    set_setting, restart, ...
        An output stream for each command, by its name, valid for one cycle.
    o, one_period
        Samples, and that flag of their run. A gap in the sequence numbers puts one missing sample
        before the next run.
    run_begins, in_use
        ``run_begins`` pulses at each run of samples, which is dropped unless ``in_use`` is high
        two cycles later.
    afresh
        Forgets a gap that has not been reported yet.
    step, own_step
        The last run's rate; or ``own_step``, while not ``in_use``.
    own_value
        Lends ``o``'s value register to another source while not ``in_use``, which saves a second.
    wants_status, reached
        A pulse for a run that asks for it, and the latest frame's sequence number.
    bytes
        A tap on the bytes of all good frames, for a reader of other kinds.
    hold, busy
        While ``hold`` is high nothing changes, except that ``o`` can be taken. ``busy`` says that
        there is work to do.
    """

    def __init__(
        self,
        *,
        commands: Sequence[Kind] = (),
        has_red: bool = True,
        has_channels: bool = False,
        ram_style: str | None = None,
    ) -> None:
        self._has_channels = has_channels
        self._commands, self._has_red, self._ram_style = commands, has_red, ram_style
        super().__init__(
            {
                "i": In(stream.Signature(8, always_ready=True)),
                "rejected": Out(1),
                **{
                    kind.name: Out(
                        stream.Signature(struct(kind.payload.layout()), always_ready=True)
                    )
                    for kind in commands
                },
                "o": Out(words(SensorSample.layout())),
                "one_period": Out(1),
                **({"channel": Out(CHANNEL_BITS)} if has_channels else {}),
                "run_begins": Out(1),
                "in_use": In(1),
                "afresh": In(1),
                "step": Out(STEP_BITS),
                "own_step": In(STEP_BITS),
                "own_value": In(stream.Signature(SAMPLE_BITS, always_ready=True)),
                "wants_status": Out(1),
                "reached": Out(SEQUENCE_BITS),
                "bytes": Out(FRAME_BYTES),
                "hold": In(1),
                "busy": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.receiver = receiver = FrameReceiver(ram_style=self._ram_style)
        wiring.connect(m, wiring.flipped(self.i), receiver.i)
        o, byte, last = self.o, receiver.byte, receiver.last
        taken = receiver.valid & receiver.ready
        m.d.comb += [receiver.ready.eq(~self.hold & ~o.valid), self.rejected.eq(receiver.rejected)]
        m.d.comb += [self.bytes.valid.eq(taken), self.bytes.payload.eq(Cat(byte, last))]

        # A sample's value and a command's payload share one register.
        held_bytes = max([SAMPLE_BITS // 8, *(kind.payload_bytes for kind in self._commands)])
        held, red = Signal(8 * held_bytes), Signal(RED_BITS)
        run = Signal(struct((ChannelRun if self._has_channels else SampleRun).layout()))
        # One bit for each place: the kind, the sequence number, and the head of a run.
        at_kind, at_sequence, at_head = Signal(init=1), Signal(), Signal(_RUN.payload_bytes)
        is_run, is_command = Signal(), Signal(len(self._commands))
        # Which byte of a value or a command comes next; none, past a command's end.
        at_held, at_red = Signal(held_bytes), Signal()
        gap, unreached = Signal(), Signal(SEQUENCE_BITS)

        # The two heads differ only in the name of this flag, and in what follows it.
        is_grouped = run.has_axes if self._has_channels else run.one_period

        commands = [getattr(self, kind.name) for kind in self._commands]
        for command in commands:
            m.d.sync += command.valid.eq(0)
            m.d.comb += command.payload.eq(held)
        commanding = Cat(command.valid for command in commands).any()
        m.d.comb += [
            self.busy.eq(receiver.waiting & ~o.valid | commanding),
            self.step.eq(run.step),
            self.one_period.eq(is_grouped),
            self.reached.eq(~unreached),
            o.payload.value.eq(held),
            o.payload.red.eq(red if self._has_red else 0),
            o.payload.status.eq(Mux(gap, Status.MISSING, run.status)),
            o.payload.last.eq(gap | at_kind | ~is_grouped),
        ]
        with m.If(o.valid & o.ready | ~self.in_use):
            m.d.sync += [o.valid.eq(0), gap.eq(0)]

        ends_value = is_run & (Cat(0, at_held[:3]).bit_select(run.value_bytes, 1))
        with m.If(taken):
            m.d.sync += [
                at_kind.eq(last),
                at_sequence.eq(at_kind),
                at_head.eq(Cat(at_sequence & is_run, at_head)),
                at_held.eq(Cat(at_sequence & ~is_run | at_head[-1] | ends_value, at_held)),
            ]
            with m.If(ends_value):
                m.d.sync += [at_held[1:].eq(0), at_red.eq(run.has_red & ~at_red)]
                m.d.sync += o.valid.eq(self.in_use & (at_red | ~run.has_red))
            with m.If(last):
                m.d.sync += [at_head.eq(0), at_held.eq(0), at_red.eq(0)]
                for command, kind, chosen in zip(commands, self._commands, is_command, strict=True):
                    m.d.sync += command.valid.eq(chosen & at_held[kind.payload_bytes - 1])
            with m.If(at_kind):
                m.d.sync += is_run.eq(byte == _RUN.first_byte)
                m.d.sync += is_command.eq(Cat(byte == kind.first_byte for kind in self._commands))
            with m.If(at_kind | at_sequence):
                # Step to the number that should come, and then take the one that does.
                m.d.sync += unreached.eq(less_one_or(m, unreached, at_kind, ~byte))
            with m.If(at_sequence):
                m.d.comb += self.run_begins.eq(is_run)
                with m.If(self.in_use & (byte != self.reached)):
                    m.d.sync += gap.eq(1)
            with m.If(at_head[-1]):
                m.d.comb += self.wants_status.eq(run.wants_status)
                m.d.sync += o.valid.eq(gap & self.in_use)
            for number, here in enumerate(at_head):
                with m.If(here):
                    m.d.sync += run.as_value()[8 * number : 8 * number + 8].eq(byte)
            with m.If(at_red):
                _fill(m, red, at_held, byte)
            with m.Elif(self.in_use | is_command.any()):
                _fill(m, held, at_held, byte.as_signed())
        with m.If(self.own_value.valid):
            m.d.sync += held.eq(self.own_value.payload)
        with m.If(self.afresh & ~o.valid):
            m.d.sync += gap.eq(0)
        with m.If(taken & at_head[0] | ~self.in_use):
            m.d.sync += red.eq(0)
        with m.If(~self.in_use & ~self.hold):
            m.d.sync += run.step.eq(self.own_step)
        if self._has_channels:
            self._take_channel_runs(m, run, is_run, byte, at_kind=taken & at_kind, gap=gap)
        return m

    def _take_channel_runs(
        self, m: Module, run: data.View, is_run: Signal, byte: Value, *, at_kind: Value, gap: Value
    ) -> None:
        """Override what holds for a plain run, in a frame of the other kind."""
        o, is_numbered, at_axis = self.o, Signal(), Signal(MOTION_AXES)
        with m.If(o.valid & o.ready & ~gap):
            m.d.sync += at_axis.eq(at_axis.rotate_left(1))
        with m.If(at_kind):
            m.d.sync += [is_numbered.eq(0), at_axis.eq(1)]
            with m.If(byte == KIND_OF[ChannelRun].first_byte):
                m.d.sync += [is_numbered.eq(1), is_run.eq(1)]
        with m.If(is_numbered):
            m.d.comb += [self.channel.eq(run.channel), self.one_period.eq(0)]
            with m.If(at_axis[-1]):
                m.d.comb += o.payload.last.eq(1)


def _fill(m: Module, register: Value, at_byte: Value, byte: Value) -> None:
    """Store a byte, and extend it upwards in case it is the value's last."""
    for number in range((len(register) + 7) // 8):
        with m.If(at_byte[number]):
            m.d.sync += register[8 * number :].eq(byte)
