import zipfile
from datetime import time, timedelta
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from store.formats.options import NO_OPTIONS
from store.formats.parsing.number_formats import cell_text
from store.formats.parsing.source import open_source
from store.formats.reading import read_instance
from tests.store.formats.samples import options, refusal, workbook, written

HERE = Path(__file__).parent / "workbooks"
SHOPS = [["id", "x", "y", "weight (kg)"], ["depot", 0, 0], ["Süd", 3, 4, 1.125], [7, 6, 8, 20]]


def read(path):
    return read_instance(path, options(capacity="5t", floor="2x7m"))


def weights(reading):
    return {customer.id: str(customer.weight) for customer in reading.instance.customers}


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            for old, new in changes:
                data = data.replace(old.encode(), new.encode())
            archive.writestr(name, data)
    return path


def merged(path, *ranges):
    book = load_workbook(path)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def ods(folder, rows, further_sheets=0):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    names = ["Shops", *(f"Week {number}" for number in range(1, further_sheets + 1))]
    sheets = "".join(f'<table:table table:name="{name}">{body}</table:table>' for name in names)
    with zipfile.ZipFile(folder / "shops.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content>{sheets}</office:document-content>"
        )
    return folder / "shops.ods"


def strict(folder):
    names = [
        (f"schemas.openxmlformats.org/{part}/2006/{rest}", f"purl.oclc.org/ooxml/{part}/{rest}")
        for part, rest in (("spreadsheetml", "main"), ("officeDocument", "relationships"))
    ]
    return rewritten(workbook(folder, Shops=SHOPS), *names)


@pytest.mark.parametrize(
    ("value", "style", "number", "unit"),
    [
        (2, '_-* #,##0.0\\ "t"_-;\\-* #,##0.0\\ "t"_-', "2", "t"),
        (1.5, '#,##0.0\\ "t"_)', "1.5", "t"),
        (2, '[Blue]0" t";[Red]-0" t"', "2", "t"),
        (2, "0\\ \\k\\g", "2", "kg"),
        (2, '"kg "0.0', "2", "kg"),
        (2, "#,##0\\ [$kg-407]", "2", "kg"),
        (2, 'General" Tonnen"', "2", "t"),
        (1500, '0.0,"t"', "1.5", "t"),
        (2_500_000, '0.0,, "t"', "2.5", "t"),
        (1549, '[>=1000]0.0," t";0" kg"', "1.549", "t"),
        (800, '[>=1000]0.0," t";0" kg"', "800", "kg"),
        (1234.567, "#,##0", "1234.567", ""),
        (1234, "#\\ ##0", "1234", ""),
        (3, '0" pcs"', "3", ""),
        (3, '"$"0', "3", ""),
    ],
)
def test_a_format_gives_the_unit_and_scale_but_never_rounds(value, style, number, unit):
    cell = cell_text(value, style)
    assert (cell, cell.unit) == (number, unit)


@pytest.mark.parametrize(
    ("value", "style", "shown"),
    [
        (7, "000", "007"),
        (8, '"K"000', "K008"),
        (8, "\\T000", "T008"),
        (12345, '"K-"000', "K-12345"),
        (8, '"No. "General', "No. 8"),
        (1234, "000\\-000", "001-234"),
        (7, '000"-A"', "007-A"),
        (5551234567, "[<=9999999]###\\-####;\\(###\\)\\ ###\\-####", "(555) 123-4567"),
    ],
)
def test_an_id_is_read_as_it_shows(value, style, shown):
    assert cell_text(value, style) == shown


def test_a_dressed_number_is_still_a_number(tmp_path):
    path = workbook(tmp_path, formats={"A4": '"K"000', "D4": '"about "0'}, S=SHOPS)
    assert weights(read(path))["K007"] == "20"


def test_thousands_without_a_unit_are_warned_of_in_any_row(tmp_path):
    rows = [*SHOPS, *([f"S{n}", n, 1, 1500] for n in range(60))]
    reading = read(workbook(tmp_path, formats={"D64": "0.0,"}, S=rows))
    assert weights(reading)["S59"] == "1500"
    assert "D64 shows thousands" in " ".join(reading.warnings)


def test_times_of_day_and_durations(tmp_path):
    row = [time(8, 30), timedelta(hours=26, minutes=5), 1.0, 0.35416666666, 15 / 1440, 90 / 86400]
    styles = {"C1": "h:mm", "D1": "h:mm AM/PM", "E1": "mm:ss", "F1": "[h]:mm:ss"}
    [raw] = open_source(workbook(tmp_path, formats=styles, S=[row]), NO_OPTIONS).raw_tables
    assert raw.head[0].cells == ["08:30", "26:05", "24:00", "08:30", "00:15", "00:01:30"]


def with_formulas(folder, *results):
    rows = [*SHOPS[:2], ["A", 1, 1, "=3*200"], ["B", 2, 1, "=2*450"]]
    stored = zip(("3*200", "2*450"), results, strict=True)
    changes = [
        (f"{formula}</f>{empty}", f"{formula}</f><v>{result}</v>")
        for formula, result in stored
        for empty in ("<v />", "<v/>", "<v></v>")
    ]
    return rewritten(workbook(folder, S=rows), *changes)


def test_formulas_that_were_stored_as_zero(tmp_path):
    path = with_formulas(tmp_path, 0, 0)
    assert 'row 3, column weight (kg): "=3*200" is a formula that was never' in refusal(read, path)
    saved_again = read(rewritten(path, ('fullCalcOnLoad="1"', "")))
    assert "Every formula gives 0" in saved_again.warnings[0]


def test_a_computed_zero_among_other_results(tmp_path):
    reading = read(with_formulas(tmp_path, 600, 0))
    assert (weights(reading), reading.warnings) == ({"A": "600", "B": "0"}, ())


def test_merged_cells_hold_for_each_row_but_a_customers_total_counts_once(tmp_path):
    rows = [
        ["id", "x", "y", "weight", "length", "width", "quantity"],
        [None, None, None, "kg", "cm", "cm"],
        ["depot", 0, 0],
        ["A", 1, 1, 300, 120, 80, 1],
        [None, None, None, None, 60, None, 2],
        ["B", 2, 1, 50, 120, None, 3],
        ["C", 3, 1, 70, 120],
    ]
    ranges = ("A1:A2", "B1:B2", "A4:A5", "D4:D5", "F4:F7", "G6:G7")
    reading = read(merged(workbook(tmp_path, S=rows), *ranges))
    assert weights(reading) == {"A": "300", "B": "50", "C": "70"}
    assert [len(customer.items) for customer in reading.instance.customers] == [3, 3, 3]
    [warning] = reading.warnings
    assert 'row 6, column quantity: "3" is merged down to row 7' in warning


@pytest.mark.parametrize(
    ("kind", "make"),
    [
        ("XLS", lambda folder: HERE / "shops.xls"),
        ("XLSB", lambda folder: HERE / "shops.xlsb"),
        ("ODS", lambda folder: ods(folder, SHOPS)),
        ("Strict XLSX", strict),
    ],
)
def test_other_kinds_of_workbook(tmp_path, kind, make):
    reading = read(make(tmp_path))
    assert weights(reading) == {"Süd": "1.125", "7": "20"}
    [warning] = reading.warnings
    assert kind in reading.detected and "number formats" in warning
    if kind == "XLS":  # it has a hidden sheet and a merged cell too
        assert [customer.probability for customer in reading.instance.customers] == [0.5, 0.5]


def test_a_damaged_or_huge_workbook_of_another_kind(tmp_path, monkeypatch):
    cut = written(tmp_path, (HERE / "shops.xls").read_bytes()[:900], "cut.xls")
    assert "damaged" in refusal(read, cut)
    monkeypatch.setattr("store.formats.parsing.workbook.MAX_CELLS", 15)
    assert "over the limit" in refusal(read, ods(tmp_path, SHOPS))


def with_last_row(path, rows, cell):
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    return rewritten(path, ("</table:table>", f"{row}</table:table>"))


def test_a_huge_range_of_an_ods_file_is_too_large_unless_it_is_empty(tmp_path):
    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    filled = empty.replace("/>", ' office:value-type="float" office:value="1"/>')
    assert len(weights(read(with_last_row(ods(tmp_path, SHOPS), 1_000_000, empty)))) == 2
    huge = with_last_row(ods(tmp_path, SHOPS), 1_000_000, filled)
    assert "over the limit of 10,000,000 cells" in refusal(read, huge)


def xlsx_of_many_sheets(folder, rows, further_sheets):
    book = Workbook(write_only=True)
    for name in ["Shops", *(f"Week {number}" for number in range(1, further_sheets + 1))]:
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "shops.xlsx")
    return folder / "shops.xlsx"


@pytest.mark.parametrize("make", [ods, xlsx_of_many_sheets])
def test_all_sheets_are_counted_and_any_can_be_chosen(tmp_path, make):
    path = make(tmp_path, SHOPS, further_sheets=119)
    assert any("has 120 sheets, and no more than 100" in each for each in read(path).warnings)
    chosen = read_instance(path, options(capacity="5t", sheet="week 117"))
    assert 'sheet "Week 117"' in chosen.detected
    assert "and 110 more" in refusal(read_instance, path, options(capacity="5t", sheet="Week 0"))
