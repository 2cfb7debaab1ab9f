"""xlsx workbooks: sheets, typed cells and formulas."""

from __future__ import annotations

import datetime
import io
import zipfile
from fractions import Fraction

import pytest
from file_helpers import chances, each, ends, read, read_noting, workbook, xlsx

from exactrel import InputError

HEADER = ["From", "To", "Availability", "Cost"]


def with_sheet_text(content: bytes, old: bytes, new: bytes) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(stream, "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return stream.getvalue()


def test_cells_are_read_as_they_show() -> None:
    book = workbook(Links=[["Survey"], [], HEADER, [7, 2.0, 0.999, 0.1 + 0.2]])
    book["Links"]["A4"].number_format = "000"
    book["Links"]["C4"].number_format = "0.0%"
    (arc,) = read(xlsx(book)).arcs
    assert (arc.start, arc.end, arc.cost) == ("007", "2", Fraction(3, 10))
    assert chances(arc) == {0: Fraction(1, 1000), 1: Fraction(999, 1000)}


def test_stored_numbers_say_nothing_of_the_decimal_mark() -> None:
    content = xlsx(workbook(Links=[HEADER, ["A", "B", 0.9, 1.125], ["B", "C", 0.9, "1,250"]]))
    with pytest.raises(InputError, match=r"row 3, column 'Cost'.*decimal='comma'"):
        read(content)
    assert each(read(content, decimal="comma"), "cost") == [Fraction(9, 8), Fraction(5, 4)]


def test_the_only_sheet_with_a_table_is_read() -> None:
    network, told = read_noting(xlsx(workbook(About=[["Hello"]], Links=[HEADER, [1, 2, 1, 0]])))
    assert ends(network) == [("1", "2")]
    assert "read the sheet 'Links'" in told


def test_two_tables_need_a_choice() -> None:
    content = xlsx(workbook(Old=[HEADER, [1, 2, 1, 0]], New=[HEADER, [3, 4, 1, 0]]))
    assert ends(read(content, sheet="new")) == ends(read(content, sheet=2)) == [("3", "4")]
    with pytest.raises(InputError, match=r"'Old', 'New'.*sheet="):
        read(content)
    with pytest.raises(InputError, match="did you mean 'New'"):
        read(content, sheet="Nwe")


def test_a_formula_gives_its_saved_result_and_is_never_blank() -> None:
    content = xlsx(workbook(Links=[HEADER, ["A", "B", 1, "=2*3"]]))
    with pytest.raises(InputError, match="no saved result"):
        read(content)
    calculated = with_sheet_text(content, b"</f>", b"</f><v>6</v>")
    assert each(read(calculated), "cost") == [6]


def test_a_fraction_that_became_a_date_is_refused() -> None:
    with pytest.raises(InputError, match="row 2, column 'Availability'"):
        read(xlsx(workbook(Links=[HEADER, ["A", "B", datetime.date(2020, 1, 3), 0]])))


def test_entities_and_truncation_are_refused() -> None:
    content = xlsx(workbook(Links=[HEADER, ["A", "B", 1, 0]]))
    with pytest.raises(InputError, match="entities"):
        read(with_sheet_text(content, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'))
    with pytest.raises(InputError, match="damaged"):
        read(content[:200])
