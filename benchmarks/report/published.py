"""Published FPGA designs, by their authors' own figures, and what each is set beside."""

from typing import NamedTuple

from benchmarks.hardware.figures import MONITORS


class Design(NamedTuple):
    """``ours`` names a core or a board."""

    job: str
    source: str
    ours: str
    luts: int
    flip_flops: int
    dsp_blocks: int
    cycles: int | None = None


_PETRIC, _FRUTUOSO = "Petric", "Frutuoso and others"
DESIGNS = (
    Design("ECG peaks, rate and alarms", _PETRIC, MONITORS["ecg"], 766, 317, 0),
    Design("512-point FFT", f"{_PETRIC} (a vendor core)", "Fft, 512 points", 2170, 4039, 12, 1649),
    Design("ECG monitor with an FFT filter", _PETRIC, "nexys-a7", 5225, 8461, 24),
    Design("PPG peaks", "EML-Labs", MONITORS["ppg"], 955, 846, 18),
    Design(
        "Autocorrelation rate", _FRUTUOSO, "AutocorrelationRate, 1024 samples", 1319, 995, 16, 69300
    ),
    Design("Nearest neighbours", _FRUTUOSO, "Classifier, store aside", 4138, 4632, 0, 22200),
    Design("PPG and EEG monitor", _FRUTUOSO, "zybo", 8983, 10527, 16),
)
