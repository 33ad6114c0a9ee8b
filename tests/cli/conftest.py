import json
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb

from pulsegate.cli import main
from pulsegate.recordings.synthetic import Patient


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["pulsegate", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        objects = [json.loads(line) for line in out.splitlines() if "--json" in arguments]
        return SimpleNamespace(status=stop.value.code, out=out, err=err, objects=objects)

    return run


@pytest.fixture
def record(tmp_path):
    """Half a minute of ECG, as the labelled WFDB record `ann` and as `bare.csv`."""
    record = Patient().record(30, 250)
    leads = np.column_stack([record.ecg_mv, -record.ecg_mv])
    wfdb.wrsamp("ann", 250, ["mV", "mV"], ["II", "V1"], leads, fmt=["16"] * 2, write_dir=tmp_path)
    beats = np.rint(record.beats_s * 250).astype(int)
    wfdb.wrann("ann", "atr", beats, ["N"] * len(beats), write_dir=tmp_path)
    np.savetxt(tmp_path / "bare.csv", record.ecg_mv, "%.4f")
    return record
