import json

import pytest

import pulsegate
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.recordings.synthetic import Patient


def test_members_and_strings_give_the_same_analysis():
    samples = Patient().record(20, 250).ecg_mv
    members = {
        "signal": SignalKind.ECG,
        "method": RateMethod.SPECTRUM,
        "filter": FrontEndFilter.FFT,
        "engine": Engine.MODEL,
    }
    strings = {"signal": "ecg", "method": "spectrum", "filter": "fft", "engine": "model"}
    first, second = (pulsegate.analyze(samples, rate=250, **each) for each in (members, strings))
    assert first.beat_count > 10
    assert json.dumps(first.to_dict()) == json.dumps(second.to_dict())
    assert {type(first.signal), type(first.method)} == {str}


@pytest.mark.parametrize("signal", [SignalKind.EEG, "eeg"])
def test_a_refusal_quotes_the_string(signal):
    with pytest.raises(pulsegate.InputError, match=r"must be 'ecg' or 'ppg', not 'eeg'$"):
        pulsegate.Monitor(rate=250, signal=signal)
