import datetime
import math

import openpyxl
import pytest

import reliopt

CLEAN = "source,target,reliability,cost,existing\nZürich,Bern,0.999,1200.5,no\nBern,Genève,0.95,3000,yes\n"
EXPECTED = [("Zürich", "Bern", 0.999, 1200.5, False), ("Bern", "Genève", 0.95, 3000, True)]
quiet = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")


@pytest.fixture
def read(tmp_path):
    def read_text(text, saved_as="utf-8", **options):
        (tmp_path / "links.csv").write_bytes(text.encode(saved_as))
        return reliopt.read(tmp_path / "links.csv", **options)

    return read_text


def content(problem):
    return [(e.source, e.target, e.reliability, e.cost, e.existing) for e in problem.links]


@quiet
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    assert content(read(CLEAN.replace("\n", line_end), encoding)) == EXPECTED


def test_mixed_encodings_would_split_a_node_and_are_refused(tmp_path):
    (tmp_path / "a.csv").write_bytes(CLEAN.encode() + "Zürich,Basel,0.9,1,no".encode("cp1252"))
    with pytest.raises(reliopt.InputError, match="line 4: the file is partly UTF-8"):
        reliopt.read(tmp_path / "a.csv")


def test_a_guessed_code_page_is_announced_and_can_be_named(read):
    with pytest.warns(reliopt.RelioptWarning, match="line 2.*Windows-1252"):
        read(CLEAN, "cp1252")
    assert read("from,to,p\nŁódź,Kraków,0.9", "cp1250", encoding="cp1250").nodes == ("Łódź", "Kraków")


@quiet
@pytest.mark.parametrize(
    "text",
    [
        "From;To;Availability;Cost;Existing\nZürich;Bern;0,999;1.200,50;\nBern;Genève;0,95;3.000;x\n",
        'FROM,TO,AVAILABILITY,COST,BUILT\nZürich,Bern,99.9%,"1,200.50",0\nBern,Genève,95 %,"$3,000",1\n',
        "sep=;\nsource;target;Availability (%);Cost (EUR);existing\n"
        "Zürich;Bern;99,9;1 200,5;FALSE\nBern;Genève;95;3'000;TRUE",
        "Plan, 2027\n\n,,\n source , target ,p,cost,existing\n\n Zürich , Bern ,0.999, 1200.5 ,No\n,,,,\n"
        '"Bern" ,Gene\u0300ve\xa0,9.5E-01,3000,Yes,,\nTotal,,,4200.5,\n',
        "cost\texisting\tto\tfrom\tavailability\n1200.5\tn\tBern\tZürich\t.999\n3000\ty\tGenève\tBern\t0.950\n",
    ],
    ids=["decimal commas", "percent and thousands", "units in headings", "title, blanks and a total", "tabs"],
)
def test_the_ways_people_write_a_table(read, text):
    assert content(read(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,p\na,b,0.9\nb,c,99.9", r"links.csv: row 3: p: 99.9 is not a probability.*write 99.9%"),
        ("from,to,p,cost\na,b,0.9,1\nb,c,0.9,", "row 3: the cost is empty"),
        ("from,to,p\nOslo,b,0.9\nb,OSLO,0.9", "row 3: the node 'OSLO' differs only in case from 'Oslo' in row 2"),
        ("from,to,p\na,b,0.9\nb,c,", "row 3: the link has no reliability"),
        ("from,to,p\nOslo,b,0.9\nb,Oslo.,0.9", "row 3: the node 'Oslo.' differs only in punctuation"),
        ("from,to,p\na,,0.9", "row 2: the link has no target"),
        ("from,to,p\na,b,0,9", "row 2: '9' stands past the last column"),
        ("from;to;p;cost\na;b;90%;1.234", "row 2: cost: '1.234' could be 1.234 or 1234"),
        ("from,to,p,existing\na,b,0.9,maybe", "row 2: existing: 'maybe' is neither"),
        ("from,to,p,cost\na,b,0.9,-5", "row 2: cost: .*at least 0"),
        ("from,to,p,cost\na,b,0.9,#REF!", "row 2: cost: the cell holds the error #REF!"),
        ("from,to,Availability %\na,b,0.999", "row 2: .*looks like a fraction"),
        ("from,to,p,failure\na,b,0.9,0.2", "row 2: .*do not add up"),
        ('from,to,p,note\na,b,0.9,"open\nb,c,0.9,', "row 2: a quoted cell is not closed"),
        ("id,from,to,p\nx,a,b,0.9\nx,b,c,0.9", "row 3.*row 2 has the same id"),
        ("from,to,cost,cost\na,b,1,2", "both 'cost' and 'cost #2' could be the cost"),
        ("from,to,mtbf,mttr (h)\na,b,9,1", "only one .* has a unit"),
        ("A,B,0.9\nB,C,0.9", "names the columns source and target"),
        ("from,to,p\n", "no links"),
    ],
)
def test_doubt_is_an_error_that_names_the_row(read, text, message):
    with pytest.raises(reliopt.InputError, match=message):
        read(text)


def test_options_settle_the_doubt(read):
    assert read("from;to;p;cost\na;b;90%;1.234", decimal=",").links[0].cost == 1234
    assert read("from,to,p\na,A,0.9", keep_case=True).nodes == ("a", "A")
    columns = {"source": "von", "target": "Nach", "failure": "Ausfall", "cost": "Preis"}
    (link,) = read("Von,Nach,Ausfall,Preis,cost\na,b,1e-12,4,9", columns=columns).links
    assert (link.source, link.target, link.failure, link.cost) == ("a", "b", 1e-12, 4)


@pytest.mark.parametrize("heading", ["Install cost", "cots"])
def test_a_cost_column_is_never_ignored_in_silence(read, heading):
    with pytest.warns(reliopt.RelioptWarning, match=f"--column .cost={heading}"):
        read(f"from,to,p,{heading}\na,b,0.9,5")


def test_probabilities_and_costs_from_times_lengths_and_coordinates(read):
    assert read("from,to,MTBF (years),MTTR (h)\na,b,1,6").links[0].failure == pytest.approx(6 / 8772)
    (link,) = read("from,to,length_m\na,b,2000", failure_per_km=0.1, cost_per_km=7).links
    assert (link.reliability, link.cost) == (pytest.approx(0.81), 14)
    quarter = read("from,to,from_lon,from_lat,to_lon,to_lat\na,b,0,0,0,90", reliability=0.9, cost_per_km=1)
    assert quarter.links[0].cost == pytest.approx(6371.0088 * math.pi / 2)
    with pytest.raises(reliopt.InputError, match="row 2: the link has no length, and the node 'a'"):
        read("from,to\na,b", failure_per_km=0.1)


def test_one_of_makes_an_at_most_one_row(read):
    problem = read("from,to,p,one of\na,b,0.9,duct\na,b,0.99,duct\na,b,0.5,")
    assert reliopt.solve(problem).edges == ("e1", "e2")


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_a_workbook_with_a_title_percent_cells_and_numbers_as_names(tmp_path):
    path = tmp_path / "plan.xlsx"
    book = workbook(path, [["Plan"], [], ["From", "To", "Availability (%)", "Existing"], [1, 2.0, 0.999, True]])
    book.worksheets[1]["C4"].number_format = "0.0%"
    book.save(path)
    assert content(reliopt.read(path)) == [("1", "2", 0.999, 1, True)]


def test_doubt_in_a_workbook(tmp_path):
    path, header = tmp_path / "plan.xlsx", ["from", "to", "p", "cost"]
    workbook(path, [header, [datetime.date(2026, 3, 1), "b", 0.9, 1]], [header, ["a", "b", 0.9, "=1+1"]])
    for sheet, message in (
        (None, "--sheet"),
        ("Sheet1", "row 2: the source is the date"),
        ("Sheet2", "row 2: cost: its formula has no saved value"),
    ):
        with pytest.raises(reliopt.InputError, match=message):
            reliopt.read(path, sheet=sheet)
