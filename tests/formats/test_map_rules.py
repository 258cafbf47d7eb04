"""What map formats hold beside their plain features, and routes that run together."""

import itertools
import math
import random
import shutil
import sqlite3
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely

import reliopt
from reliopt.formats.maps.overlaps import shared_kilometres
from reliopt.problem.geometry import great_circle_km
from tests.support import maps
from tests.support.commands import reliopt_command
from tests.support.warned import told

pytestmark = pytest.mark.usefixtures("folder")
N, M, S = (11.5, 48.1), (11.6, 48.1), (11.6, 48.2)


def mark(name, *places, more=""):
    kind, text = "LineString" if len(places) > 1 else "Point", " ".join(f"{x},{y}" for x, y in places)
    return f"<Placemark><name>{name}</name>{more}<{kind}><coordinates>{text}</coordinates></{kind}></Placemark>"


def kml(*parts):
    return f'<kml><Document xsi:schemaLocation="a b">{"".join(parts)}</Document></kml>'


def test_attributes_in_a_description():
    rows = "<tr><td>Availability</td><td>99.5%</td></tr><tr><td>Cost</td><td>&lt;Null&gt;</td></tr>"
    table = f"<table><tr><td>x</td></tr><tr><td><table>{rows}</table></td></tr></table>"
    text = f"<description><![CDATA[{table}]]></description>"
    assert told("a.kml", kml(mark("x", N, M, more=text)), reliability=0.5).problem.links[0].reliability == 0.995


def test_folders_are_layers_and_hidden_ones_are_said():
    text = kml(
        f"<Folder><name>Sites</name>{mark('north', N)}</Folder><Folder><name>Laid</name>{mark('x', N, M)}</Folder>",
        f"<Folder><name>Dreams</name><visibility>0</visibility><Folder>{mark('y', M, S)}</Folder></Folder>",
    )
    whole, laid = told("a.kml", text, reliability=0.9), told("a.kml", reliability=0.9, sheet="Laid")
    assert "hidden features are read like the others: 'y'" in whole.warnings and "--sheet" in whole.warnings
    assert (laid.ids, laid.problem.nodes[0], laid.warnings) == (["x"], "north", "") and "'Dreams'" in laid.notes


def test_a_kmz_is_its_first_document_and_what_that_links_to():
    with zipfile.ZipFile("a.kmz", "w") as archive:
        archive.writestr("files/old.kml", kml(mark("z", N, S)))
        archive.writestr(
            "doc.kml", kml(mark("x", N, M), "<NetworkLink><Link><href>files/b.kml</href></Link></NetworkLink>")
        )
        archive.writestr("files/b.kml", kml(mark("y", M, S)))
    found = told("a.kmz", reliability=0.9)
    assert found.ids == ["x", "y"] and "'files/old.kml' is not read" in found.warnings


def test_a_path_through_a_site():
    text = kml(mark("mid", M), mark("x", N, M, S))
    assert "--snap" in told("a.kml", text, reliability=0.9).warnings
    assert told("a.kml", reliability=0.9, snap=1).ids == ["x/1", "x/2"]


@pytest.mark.parametrize(("kind", "kilometres"), [("shp", great_circle_km(M, S)), ("geojson", 0)])
def test_a_length_of_0_is_unknown_only_in_a_shapefile(kind, kilometres):
    lines = [maps.line(N, M, length_km=8.0, cost=2.0), maps.line(M, S, length_km=0.0, cost=0.0)]
    found = told(**maps.saved(kind, lines), failure_per_km=0.01)
    assert found.problem.links[1].reliability == pytest.approx(0.99**kilometres)
    assert "the length is 0" in found.warnings and ("are free" in found.warnings) == (kind == "shp")


def test_edits_in_a_geopackages_journal():
    maps.saved("gpkg", [maps.line(N, M, name="x"), maps.line(M, S, name="y")])
    editor = sqlite3.connect("map.gpkg")
    editor.executescript("PRAGMA journal_mode=WAL; PRAGMA wal_autocheckpoint=0; DELETE FROM ducts WHERE name='y';")
    for ending in ("", "-wal"):
        shutil.copy(f"map.gpkg{ending}", f"open.gpkg{ending}")
    editor.close()
    assert told("open.gpkg", reliability=0.9).ids == ["x"]


@pytest.mark.parametrize("names", [[], ["name"]])
def test_a_primary_key_and_a_layer_of_any_geometry(names):
    lines = shapely.to_wkb([shapely.LineString([N, M]), shapely.LineString([M, S])])
    columns = [np.array(["x", "y"], object)] * len(names)
    options = {"geometry_type": "Unknown", "crs": "EPSG:4326"}
    pyogrio.raw.write("a.gpkg", lines, columns, names, layer="ducts", layer_options={"FID": "id"}, **options)
    pyogrio.raw.write(
        "a.gpkg", shapely.to_wkb([shapely.Point(N)]), [np.array(["hub"], object)], ["name"], layer="p", **options
    )
    Path("risks.csv").write_text("risk,probability,links\ndig,0.1,2")
    found = told("a.gpkg", reliability=0.9, risks="risks.csv")
    assert found.problem.risks[0].links == (found.ids[1],) and found.problem.nodes[0] == "hub"


def wkt(*places):
    return f'"{shapely.LineString(places) if len(places) > 1 else shapely.Point(*places)}"'


@pytest.mark.parametrize("ends", [("", "", ""), (",from,to", ",n,m", ",m,s")])
def test_a_table_with_wkt_is_a_map(ends):
    text = f"Ducts,2026\nname,WKT,owner{ends[0]}\nx,{wkt(N, S, M)},us{ends[1]}\ny,{wkt(M, (12, 48.1))},us{ends[2]}\n"
    found = told("a.csv", text, reliability=0.9, cost_per_km=1)
    assert (len(found.problem.nodes), found.warnings) == (3, "")
    assert found.problem.links[0].cost == pytest.approx(great_circle_km(N, S) + great_circle_km(S, M))


def test_wkt_with_points_a_projection_or_a_fault():
    Path("sites.csv").write_text(f"WKT,name\n{wkt(N)},north\n")
    assert told("a.csv", f"geom\n{wkt(N, M)}", reliability=0.9, nodes="sites.csv").problem.nodes[0] == "north"
    text = 'geom\n"SRID=32632;MULTILINESTRING Z ((500000 5300000 1, 500000 5303000 2))"'
    assert told("a.csv", text, reliability=0.9, cost_per_km=1).problem.links[0].cost == pytest.approx(3, rel=0.005)
    with pytest.raises(reliopt.InputError, match=r"row 2.*cut short"):
        told("a.csv", 'geom\n"LINESTRING (1.5 2, 3"', reliability=0.9)


def trench(**of_both):
    routes = [N, (11.52, 48.11), (11.58, 48.11), M], [M, (11.57, 48.11005), (11.53, 48.11005), N]
    return maps.geojson([maps.line(*route, id=name, **of_both) for name, route in zip("xy", routes, strict=True)])


def test_routes_in_one_trench():
    said = told("a.geojson", trench(), reliability=0.9, keep_both=True).warnings
    assert "'x' and 'y' for 3.0" in said and "--risks" in said  # 0.04° at that latitude are 2.97 km, and a little more
    Path("risks.csv").write_text("risk,probability,links\ndig,0.1,x;y")
    assert not told("a.geojson", reliability=0.9, keep_both=True, risks="risks.csv").warnings
    assert not told("a.geojson", trench(one_of="grade"), reliability=0.9, keep_both=True).warnings


def test_shared_lengths_against_buffers():
    draw = random.Random(4)
    street = np.cumsum([(draw.uniform(50, 400), draw.uniform(-100, 100)) for _ in range(40)], axis=0)
    routes = []
    for _ in range(8):
        first, offset = draw.randrange(30), (0, draw.choice([0, 3, 60]))
        routes.append([(street[first][0], 3000.0), *(street[first : first + draw.randint(2, 10)] + offset).tolist()])
    found, lines = shared_kilometres(routes, "m", 0.1), list(map(shapely.LineString, routes))
    for one, other in itertools.combinations(range(8), 2):
        metres = lines[one].intersection(lines[other].buffer(10)).length
        assert metres < 150 or math.isclose(1000 * found[one, other], metres, abs_tol=80)
        assert metres > 80 or (one, other) not in found
    assert len(found) > 2


@pytest.mark.parametrize("suffix", ["csv", "json", "geojson", "gpkg"])
def test_a_users_own_route_keeps_its_name(suffix):
    Path("a.geojson").write_text(maps.geojson([maps.line(N, S, M, route="A7", availability=0.9)]))
    reliopt_command("convert", "a.geojson", "--output", f"b.{suffix}")
    kept = told(f"b.{suffix}").problem.links[0].attributes
    assert kept["route"] == "A7" and "48.2" in str(kept["route_points"])
