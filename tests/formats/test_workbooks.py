"""What a sheet shows is what is read, in every kind of workbook."""

import datetime
import re
from pathlib import Path

import openpyxl
import pytest

import reliopt
from tests.support.workbooks import ERROR, KINDS, Formatted, ods_of, unzipped, workbook, zipped

pytestmark = pytest.mark.usefixtures("folder")
each_kind = pytest.mark.parametrize("kind", KINDS)
ONE_LINK = [["from", "to", "p"], ["a", "b", 0.9]]


def opened(data, name="plan.xlsx", **options):
    Path(name).write_bytes(data)
    return reliopt.read(name, **options)


@each_kind
def test_a_merged_cell_counts_in_each_of_its_rows(kind):
    rows = [["id", "from", "to", "p", "existing", "one of"], ["w", "a", "b", 0.9, "yes"], ["x", "b", "c", 0.9]]
    rows += [["y", "a", "c", 0.9, None, "river"], ["z", "a", "c", 0.9]]
    with pytest.warns(reliopt.RelioptWarning, match="merged.*2-3, 4-5"):
        problem = opened(workbook(kind, rows, merged=[(1, 2, 4), (3, 4, 5)]))
    assert [link.existing for link in problem.links] == [True, True, False, False]
    assert problem.constraints[0].coefficients == {"y": 1, "z": 1}


@each_kind
@pytest.mark.parametrize("heading", ["failure", "failure (%)"])
@pytest.mark.parametrize(
    "cell",
    [
        Formatted(0.005, "0.0%", "0.5%", "percentage"),
        Formatted(0.5, '0.0"%"', "0.5%"),
        Formatted(0.5, "0.0\\%", "0.5%"),
        Formatted(5, '0" ‰"', "5 ‰"),
    ],
)
def test_a_probability_is_what_the_cell_shows(kind, heading, cell):
    assert opened(workbook(kind, [["from", "to", heading], ["a", "b", cell]])).links[0].failure == 0.005


@each_kind
@pytest.mark.parametrize(
    ("heading", "cell", "cost"),
    [
        ("length", Formatted(1500, '#,##0" m"', "1,500 m"), 1.5),
        ("length", Formatted(1500, '0.0," km"', "1.5 km"), 1.5),
        ("cost", Formatted(1_500_000, '0.0,,"m"', "1.5m"), 1_500_000),
    ],
)
def test_a_unit_in_a_format_counts_for_lengths_but_not_for_money(kind, heading, cell, cost):
    data = workbook(kind, [["from", "to", "p", heading], ["a", "b", 0.9, cell]])
    assert opened(data, **{"cost_per_km": 1} if heading == "length" else {}).links[0].cost == cost


@each_kind
@pytest.mark.parametrize(("days", "number_format"), [(0.5, "hh:mm"), (1.5, "[h]:mm"), (100, "[h]:mm")])
def test_a_repair_time_may_be_a_duration(kind, days, number_format):
    rows = [
        ["from", "to", "outages per year", "repair time"],
        ["a", "b", 2, Formatted(days, number_format, "", "time")],
    ]
    assert opened(workbook(kind, rows)).links[0].reliability == pytest.approx(8760 / (8760 + 48 * days))


@each_kind
@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", ERROR, "yes"], "row 2.*#N/A"),
        (["a", "b", ERROR], "row 2: existing.*#N/A"),
        (["a", Formatted(datetime.date(2024, 3, 1), "d-mmm", "1-Mar", "date")], "row 2.*date"),
    ],
)
def test_errors_and_dates_are_no_values(kind, row, message):
    with pytest.raises(reliopt.InputError, match=message):
        opened(workbook(kind, [["from", "to", "existing"], row]), reliability=0.9)


@each_kind
@pytest.mark.parametrize(
    ("hidden", "message"), [({"hidden_row": 1}, "rows.*: 2"), ({"hidden_column": 2}, "columns.*: C")]
)
def test_what_is_hidden_is_mentioned(kind, hidden, message):
    with pytest.warns(reliopt.RelioptWarning, match=f"hidden {message}"):
        assert opened(workbook(kind, ONE_LINK, **hidden)).links[0].reliability == 0.9


@each_kind
def test_content_wins_over_the_suffix_and_whole_numbers_are_names(kind):
    assert opened(workbook(kind, [["from", "to", "p"], [1, 2, 0.9], ["2", 3, 0.9]]), "plan.csv").nodes == tuple("123")


@each_kind
def test_a_header_of_two_rows(kind):
    rows = [["From", "To", "Length"], [None, None, "m"], ["a", "b", 500]]
    with pytest.warns(reliopt.RelioptWarning, match="merged"):
        problem = opened(workbook(kind, rows, merged=[(0, 1, 0), (0, 1, 1)]), reliability=0.9, cost_per_km=2)
    assert [link.cost for link in problem.links] == [1]


@pytest.mark.parametrize("stored", ["<v />", "<v>0</v>"])
def test_a_formula_that_was_never_computed_is_no_empty_cell(stored):
    members = unzipped(workbook("xlsx", [["from", "to", "p", "existing"], ["a", "b", 0.9, "=1=1"]]))
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = re.sub(r"</f>.*?</c>", f"</f>{stored}</c>", members[sheet])
    with pytest.raises(reliopt.InputError, match=r"row 2: existing.*no saved value"):
        opened(zipped(members))


def test_strict_xlsx():
    usual, strict = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    members = {
        name: text.replace(f"{usual}/spreadsheetml/2006", f"{strict}/spreadsheetml").replace(
            f"{usual}/officeDocument/2006/relationships", f"{strict}/officeDocument/relationships"
        )
        for name, text in unzipped(workbook("xlsx", ONE_LINK)).items()
    }
    assert strict in members["xl/workbook.xml"] and opened(zipped(members)).links[0].reliability == 0.9


def test_ods_repeats_rows_and_cells_but_only_up_to_the_limit():
    def table(rows, columns):
        cell = '<table:table-cell table:number-columns-repeated="{}"><text:p>{}</text:p></table:table-cell>'.format
        header = "".join(cell(1, name) for name in ("from", "to", "p", "cost"))
        body = cell(1, "a") + cell(1, "b") + cell(columns, "1")
        row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
        return ods_of(row(1, header) + row(rows, body) + row(10**6, ""))

    assert [link.reliability for link in opened(table(3, 2)).links] == [1, 1, 1]
    with pytest.raises(reliopt.InputError, match="past the limits"):
        opened(table(10**6, 900))


def test_a_sheet_of_demands_and_a_hidden_sheet_do_not_take_the_place_of_the_links():
    book = openpyxl.Workbook()
    sheets = {"Demands": [["source", "target", "demand"], ["a", "c", 10]], "Old": [["from", "to"], ["x", "y"]]}
    for name, rows in (sheets | {"Links": [["Node A", "Node Z"], ["a", "b"], ["b", "c"]]}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["Old"].sheet_state = "hidden"
    book.save("plan.xlsx")
    with pytest.warns(reliopt.RelioptWarning, match="hidden sheet 'Old'"):
        assert reliopt.read("plan.xlsx", reliability=0.9).nodes == tuple("abc")


@pytest.mark.parametrize("name", ["=1+1", "007", "1e3"])
def test_text_that_we_write_stays_text(name):
    reliopt.write(reliopt.Problem([reliopt.Link("x", name, "b", 0.9)]), "out.xlsx")
    cells = [cell for row in openpyxl.load_workbook("out.xlsx").active for cell in row if cell.value == name]
    assert [cell.data_type for cell in cells] == ["s"] and reliopt.read("out.xlsx").nodes[0] == name
