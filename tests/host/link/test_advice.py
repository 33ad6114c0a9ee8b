from pulsegate.host.link.protocol_detector import ProtocolDetector


def hear(lines, **options):
    detector = ProtocolDetector(0, baud=115200, **options)
    for number, line in enumerate(lines):
        detector.feed(line + b"\r\n", number / 125)
    return detector.link


def test_a_front_end_that_starts_with_no_electrodes_is_told_so():
    assert "an electrode is off" in hear([b"!"] * 500).problem


def test_a_guess_at_the_signal_is_announced(caplog):
    numbers = [b"%d" % (500 + n % 40) for n in range(500)]
    assert hear(numbers, signal="ppg").signal == "ppg"
    assert "--signal" not in caplog.text
    assert hear(numbers).signal == "ecg"
    assert "as ECG; if not, pass --signal ppg" in caplog.text
