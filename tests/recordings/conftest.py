import numpy as np
import pytest

from pulsegate.errors import InputError
from pulsegate.recordings.reading import open_source


@pytest.fixture
def saved(tmp_path):
    """Save bytes, a text or a list of lines, and return the path."""

    def save(content, name="recording.csv"):
        if not isinstance(content, str | bytes):
            content = "".join(f"{line}\n" for line in content)
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def opened():
    """Open a file, and return its source and all its samples."""

    def open_whole(path, **flags):
        source = open_source(path, **flags)
        return source, np.concatenate(list(source.chunks()))

    return open_whole


@pytest.fixture(scope="session")
def refusal(opened):
    """Return the one line with which a file is refused, less the path that starts it."""

    def message(path, **flags):
        with pytest.raises(InputError) as caught:
            opened(path, **flags)
        assert str(caught.value).startswith(f"{path}: ")
        assert "\n" not in str(caught.value)
        return str(caught.value).removeprefix(f"{path}: ")

    return message


@pytest.fixture(scope="session")
def wave():
    """1,500 samples of a spiky wave in millivolts, to three decimals."""
    n = np.arange(1500)
    return np.round(0.3 * np.sin(n / 35) + 1.2 * np.exp(-(((n % 200 - 75) / 3) ** 2)) - 0.1, 3)


@pytest.fixture(scope="session")
def counts(wave):
    """The same wave as a 10-bit converter gives it."""
    return np.rint(wave * 300 + 500).astype(int)
