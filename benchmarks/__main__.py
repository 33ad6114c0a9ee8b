"""Measures the figures of the manual. Run it in the root of the repository."""

import argparse
import importlib
import sys

# Each module has a `main`, which adds its options to a parser and reads the arguments. It is
# imported only when it is asked for, since some need a browser or scikit-learn.
_COMMANDS = {
    "performance": ("report.performance", "size, clocks, speed and peers: docs/performance.md"),
    "beats": ("accuracy.beats", "beat detection and variability: docs/accuracy.md"),
    "rates": ("accuracy.rates", "rates by spectrum and autocorrelation: docs/rates.md"),
    "spo2": ("accuracy.spo2", "SpO2: docs/vitals.md"),
    "filters": ("accuracy.filters", "the FFT and the filters: docs/filters.md"),
    "eeg": ("accuracy.eeg", "band powers and classes: docs/eeg-accuracy.md"),
    "classifier": ("accuracy.classifier", "agreement with scikit-learn: docs/classifier.md"),
    "deltasigma": ("accuracy.deltasigma", "the delta-sigma ADC: docs/sensors/adcs.md"),
    "atrial": ("rhythms.atrial", "atrial fibrillation: docs/rhythms/atrial.md"),
    "classes": ("rhythms.classes", "beat classes and patterns: docs/rhythms/classes.md"),
    "arrest": ("rhythms.arrest", "asystole and fibrillation: docs/rhythms/arrest.md"),
    "fit": ("fit.command", "fit a program's weights, with cross-validation: docs/fitting.md"),
    "alarms": ("rhythms.alarms", "the alarm manager: docs/rhythms/alarms.md"),
    "live": ("speed.live", "delay and memory of the live page: docs/live.md"),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="BENCHMARK")
    for name, (_, summary) in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    name = parser.parse_args(sys.argv[1:2]).command
    module = importlib.import_module(f"benchmarks.{_COMMANDS[name][0]}")
    module.main(commands.choices[name], sys.argv[2:])


if __name__ == "__main__":
    main()
