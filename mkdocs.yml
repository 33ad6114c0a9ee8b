site_name: Pulsegate
site_dir: build/manual
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Start: index.md
  - Recordings:
      - Usage: usage.md
      - Vitals: vitals.md
      - Rate from a window: rates.md
      - EEG: eeg.md
      - File formats: formats.md
  - Boards:
      - Building: boards.md
      - Checking what is built: verification.md
      - Wiring and safety: wiring.md
      - MAX3010x: sensors/max3010x.md
      - ADCs: sensors/adcs.md
      - Digits and LEDs: display.md
      - VGA screen: screen.md
      - Live page: live.md
      - On the host: host.md
      - Telemetry: telemetry.md
  - Cores:
      - Index: cores.md
      - Exporting: export.md
      - Registers: registers.md
      - FFT and filters: filters.md
      - Classifier: classifier.md
  - Evidence:
      - Accuracy: accuracy.md
      - EEG accuracy: eeg-accuracy.md
      - Performance: performance.md
      - Proofs: proofs.md
  - Rhythm programs:
      - The alarm manager: rhythms/alarms.md
      - Asystole and fibrillation: rhythms/arrest.md
      - Beat classes: rhythms/classes.md
      - Atrial fibrillation: rhythms/atrial.md
  - Inside:
      - Architecture: architecture.md
      - The detector: detector.md
      - The sequencer: sequencer.md
      - Fitting: fitting.md
      - Extending: extending.md
      - Contributing: contributing.md
