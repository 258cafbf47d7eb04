"""Whatever a file holds is read, known not to matter, or named."""

import json
import zipfile

import openpyxl
import pytest

import reliopt
from tests.support import maps
from tests.support.warned import told

pytestmark = pytest.mark.usefixtures("folder")


def in_each_format(key, values):
    rows = [{"source": "n", "target": end, key: value} for end, value in zip("ms", values, strict=True)]
    yield "a.csv", f"from,to,{key}\n" + "".join(f"n,{row['target']},{row[key]}\n" for row in rows)
    yield "a.json", json.dumps({"edges": rows})
    yield "a.geojson", maps.geojson([maps.line((8, 50), (8 + at, 51), **row) for at, row in enumerate(rows)])
    edges = "".join(f'edge [ source "n" target "{row["target"]}" {key} "{row[key]}" ]' for row in rows)
    yield "a.gml", f'graph [ node [ id "n" ] node [ id "m" ] node [ id "s" ] {edges} ]'


@pytest.mark.parametrize(
    ("key", "values", "effect"),
    [
        ("initial_status", ["Open", "Closed"], "every row counts alike"),
        ("phase_of_life", ["in use", "Abandoned"], "every row counts alike"),
        ("flow_dir", ["FT", "TF"], "carries both ways"),
        ("capacity", [4, 0], "what has 0 there (1 row)"),
        ("rating_mva", [4, 5], "limits nothing"),
        ("pctperm", [20, 20], "looks like a rate"),
        ("n_circuits", [1, 2], "each entry is one link"),
        ("remark", ["new", "MTBF: 4 years"], "MTBF: 4"),
        ("owner", ["town", "county"], None),
        ("status", ["Open", "Open"], None),
    ],
)
def test_a_column_is_judged_alike_in_every_format(key, values, effect):
    for name, text in in_each_format(key, values):
        found = told(name, text, reliability=0.9)
        assert f"not read: '{key}'" in found.notes and found.problem.links[1].attributes[key] in (
            values[1],
            str(values[1]),
        )
        assert (f"'{key}'" in found.warnings and effect in found.warnings) if effect else not found.warnings


def test_the_nodes_and_the_top_of_a_file_are_accounted_for():
    nodes = [{"id": 1, "in_service": True, "town": "Ulm"}, {"id": 2, "in_service": False}]
    text = json.dumps({"nodes": nodes, "edges": [{"source": 1, "target": 2}], "outages": [1], "author": "us"})
    found = told("a.json", text, reliability=0.9)
    assert "of the nodes: 'in_service', 'town'" in found.notes and "the members 'outages', 'author'" in found.notes
    assert [key for key in ("in_service", "town", "outages", "author") if key in found.warnings] == [
        "in_service",
        "outages",
    ]


def test_a_sheet_is_named_until_a_flag_reads_it():
    book = openpyxl.Workbook()
    sheets = {"links": ["id from to", "a n m"], "risks": ["risk probability links", "dig 0.1 a"], "cover": ["Plan"]}
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row.split())
    book.save("a.xlsx")
    without, given = told("a.xlsx", reliability=0.9), told("a.xlsx", reliability=0.9, risks="risks")
    assert "pass --risks risks" in without.warnings and "the sheets 'risks', 'cover'" in without.notes
    assert not given.warnings and "not read: the sheet 'cover'" in given.notes


def test_other_files_in_a_zip_are_named():
    with zipfile.ZipFile("a.zip", "w") as archive:
        for name in ("links.csv", "valves.txt", "README.txt"):
            archive.writestr(name, "from,to\nn,m\n")
    found = told("a.zip", reliability=0.9)
    assert "'valves.txt'" in found.warnings and "README" not in found.notes


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("from,to,km,faultrate,repair\nn,m,3,0.1,4", {}, "'faultrate' states no unit"),
        ("from,to,km,faults_per,repair\nn,m,3,0.1,4", {}, "'faults_per' seems cut short"),
        ("from,to,km,p,cost_per_k\nn,m,3,0.9,4", {}, "'cost_per_k'"),
        ("bus1,bus2\nsub.1.2.3,tee.1.2.3\ntee.2,end.2", {"reliability": 0.9}, "phases"),
        ("from,to,p\nn,m,0.9", {"sheet": "links"}, "--sheet chooses nothing"),
    ],
)
def test_doubt_about_what_is_read(text, options, warning):
    assert warning in told("a.csv", text, **options).warnings


@pytest.mark.parametrize("heading", ["mdt", "MDT (h)", "Mean down time (hours)", "average downtime"])
def test_mean_down_time_is_a_time_to_repair(heading):
    assert told("a.csv", f"from,to,faults per year,{heading}\nn,m,3,5").problem.links[0].failure == 15 / 8775


CIM = b'<?xml version="1.0"?>\n<rdf:RDF xmlns:cim="http://iec.ch/TC57/CIM100#"/>'


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("master.dss", b"! a feeder\nnew line.1 bus1=a bus2=b", "OpenDSS"),
        ("master.dss", b"Redirect Lines.DSS", "OpenDSS"),
        ("town.glm", b"clock {}\nobject meter:4 {\n name m;\n}", "GridLAB-D"),
        ("x_EQ.xml", CIM, "CGMES.*from_cim"),
        ("gas.json", b'{"_module": "x", "_class": "pandapipesNet"}', "pandapipes"),
        ("elec.nc", b"\x89HDF\r\n\x1a\n\0\0", "export_to_csv_folder"),
    ],
)
def test_another_programs_model_is_named_with_a_way_in(folder, name, content, message, is_zipped):
    (folder / name).write_bytes(content)
    with zipfile.ZipFile("model.zip", "w") as archive:
        archive.write(name)
    with pytest.raises(reliopt.InputError, match=message):
        reliopt.read("model.zip" if is_zipped else name)
