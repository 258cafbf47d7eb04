"""What a sheet shows is what is read."""

import openpyxl
import pytest

import reliopt

pytestmark = pytest.mark.usefixtures("folder")


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book, book.active


def saved(book, name="plan.xlsx", **options):
    book.save(name)
    return reliopt.read(name, **options)


def test_a_merged_cell_counts_in_each_of_its_rows():
    book, sheet = workbook(
        ["id", "from", "to", "p", "existing", "one of"],
        *(["w", "a", "b", 0.9, "yes"], ["x", "b", "c", 0.9], ["y", "a", "c", 0.9, None, "river"], ["z", "a", "c", 0.9]),
    )
    sheet.merge_cells("E2:E3"), sheet.merge_cells("F4:F5")
    problem = saved(book)
    assert [link.existing for link in problem.links] == [True, True, False, False]
    assert problem.constraints[0].coefficients == {"y": 1, "z": 1}


@pytest.mark.parametrize(("value", "number_format"), [(0.005, "0.0%"), (0.5, '0.0"%"'), (0.5, "0.0\\%")])
def test_a_percentage_is_what_the_cell_shows(value, number_format):
    book, sheet = workbook(["from", "to", "failure"], ["a", "b", value])
    sheet["C2"].number_format = number_format
    assert saved(book).links[0].failure == pytest.approx(0.005)


def test_hidden_rows_are_mentioned():
    book, sheet = workbook(["from", "to", "p"], ["a", "b", 0.9], ["a", "b", 0.8])
    sheet.row_dimensions[3].hidden = True
    with pytest.warns(reliopt.RelioptWarning, match="hidden"):
        saved(book)


def test_a_sheet_of_demands_does_not_take_the_place_of_the_links():
    book, sheet = workbook(["source", "target", "demand"], ["a", "c", 10])
    sheet.title, links = "Demands", book.create_sheet("Links")
    for row in (["Node A", "Node Z"], ["a", "b"], ["b", "c"]):
        links.append(row)
    assert len(saved(book, reliability=0.9).links) == 2


def test_content_wins_over_the_suffix():
    assert saved(workbook(["from", "to", "p"], ["a", "b", 0.9])[0], "plan.csv").links[0].reliability == 0.9


@pytest.mark.parametrize("name", ["=1+1", "007", "1e3"])
def test_text_that_we_write_stays_text(name):
    reliopt.write(reliopt.Problem([reliopt.Link("x", name, "b", 0.9)]), "out.xlsx")
    cells = [cell for row in openpyxl.load_workbook("out.xlsx").active for cell in row if cell.value == name]
    assert [cell.data_type for cell in cells] == ["s"] and reliopt.read("out.xlsx").nodes[0] == name
