import numpy as np
import pytest

from pulsegate.design.streams.records import no_records, payloads_in, rows_of, to_records, to_rows
from pulsegate.design.wire.heart import Beat, Mark


def test_columns_get_their_names_whatever_the_rows_layout_in_memory():
    wide = np.arange(12).reshape(3, 4)
    beats = to_records(wide[::2, 1:], Beat)
    assert payloads_in(beats, Beat) == [Beat(1, 2, 3), Beat(9, 10, 11)]
    assert to_rows(beats[::-1]).tolist() == [[9, 10, 11], [1, 2, 3]]
    assert to_rows(no_records(Beat)).shape == (0, 3)


def test_rows_are_built_by_name():
    assert rows_of(Mark, beat=1, time_ms=[5, 9]).tolist() == [[5, 0, 1, 0], [9, 0, 1, 0]]


def test_rows_of_another_payload_are_refused():
    with pytest.raises(ValueError, match="a Beat has 3 fields"):
        to_records(np.zeros((2, 6), np.int64), Beat)
