import numpy as np
import openpyxl
import pytest

from pulsegate.errors import InputError
from pulsegate.recordings.eeg_tables import read_table

PLAIN = "file,person,rating\ntrial10.edf,Zoë,1.5\ntrial2.edf,Bob,\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(str(path))

    return read


def check(table):
    assert table.texts(table.find("FILE")) == ["trial10.edf", "trial2.edf"]
    assert table.texts(1) == ["Zoë", "Bob"]
    np.testing.assert_array_equal(table.numbers(2), [1.5, np.nan])


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        PLAIN.rstrip(),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", "\t"),
        "sep=;\n" + PLAIN.replace(",", ";").replace("1.5", "1,5"),
        "My study,,\n\n" + PLAIN + ",,\n# the end\n",
    ],
)
def test_spellings_of_one_table(read, content):
    check(read(content))


def test_a_guessed_code_page_is_said(read):
    assert "Windows-1252" in read(PLAIN.encode("cp1252")).notices[0]
    assert not read(PLAIN).notices


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["file", "person", "rating"], ["trial10.edf", "Zoë", 1.5], ["trial2.edf", "Bob"]):
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    check(read_table(str(tmp_path / "table.xlsx")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("file,person,rating\n", "no row under its names"),
        (PLAIN + "c.edf,Al,1,5\n", "line 4 has more cells"),
        (PLAIN + "c.edf,Al,high\n", "line 4: rating is 'high'"),
        (PLAIN + "c.edf,,1\n", "line 4: has no person"),
        (b"\x93NUMPY\1\0v", "is no table"),
    ],
)
def test_refusals_name_the_line(read, content, message):
    def read_all():
        table = read(content)
        return table.texts(1), table.numbers(2)

    with pytest.raises(InputError, match=message):
        read_all()


@pytest.mark.parametrize(("other", "count"), [("rest", 2), ("sum", 3)])
def test_a_row_of_totals_is_no_example_unless_its_word_is_a_class(saved, other, count):
    table = read_table(str(saved(["label,alpha", "relax,1", f"{other},2", "Sum,3"])))
    assert (len(table.rows), len(table.notices)) == (count, 3 - count)
