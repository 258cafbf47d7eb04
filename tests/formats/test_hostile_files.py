"""Whatever the bytes, reading gives a problem or our own input error."""

import gzip
import json
import os
import random
import re
import resource
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliopt
from reliopt.formats.completing.interpret import interpret
from reliopt.formats.options import ReadOptions
from reliopt.formats.parsing import as_draft, of_bytes
from reliopt.problem import problem_from_dict, problem_to_dict
from tests.support import grids, maps, switching
from tests.support.commands import ROOT, reliopt_command
from tests.support.samples import SAMPLES
from tests.support.workbooks import KINDS, Formatted, unzipped, workbook, zipped

pytestmark = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 240))
SPLINTERS = ["", *' \n\t"[]{}(),;<', "-1", "1e999", "nan", "null", "true"]
SPLINTERS += ["[]", "{}", "9" * 5000, "\x00", "é", "²", "%", "id", "source", "cost", "terminals", "\\ud800", "0", "#"]
DRAWN = [maps.point((0, 0), name="a"), maps.line((0, 0), (2, 0), id="x", length=2, **{"from": "a", "to": "b"})]
DRAWN += [maps.line((1, 0), (1, 1)), maps.parts([(1, 1), (2, 2), (3, 3)], [(2, 2), (2, 0)], cost=5)]
NODE, SPAN = {"id": "a", "location": DRAWN[0][1]}, {"id": 1, "start": "a", "end": "b", "fibreLength": 9}
SEEDS = SAMPLES | {
    "valley.csv": (ROOT / "instances/valley.csv").read_text(),
    "problem.json": (ROOT / "tests/stored/problem-1.json").read_text(),
    "problem-2.json": (ROOT / "tests/stored/problem-2.json").read_text(),
    "costs.csv": "cost,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
    "upgrades.csv": "id,from,to,existing,replaces,directed\nx,a,b,yes,,no\ny,a,b,,x,no\n",
    "tiers.csv": ",,Cost,,,\nfrom,to,EUR,length,unit,status\na,b,€1,5,m,1\nb,c,2,3,km,0\n",
    "units.csv": "from,to,Length (m),Faults (1/km/yr),MTTR,Cost (€/km)\na,b,5,0.1,4 h,3\nb,c,2 km,1e-3 /yr,2,4 $/m\n",
    "code.m": SAMPLES["matpower.m"]
    + "mpc.switch = [ 1 2 0 0 1 9 1 ];\nif x\nmpc.gen(1, PG) = 0;\nend\nmpc.branch([1 2], 11) = 0;",
    "rules.inp": SAMPLES["epanet.inp"].replace("[END]", "[STATUS]\nP1 P2 Closed\n[RULES]\nTHEN PIPE P1 STATUS IS OPEN"),
    "pandapower.json": grids.pandapower(),
    "paths.kml": maps.kml(DRAWN[:3]),
    "named.geojson": maps.geojson(DRAWN, crs={"type": "name", "properties": {"name": "EPSG:3857"}}),
    "fibre.json": json.dumps(
        {"networks": [{"id": 1, "nodes": [NODE, {"id": "b"}], "spans": [SPAN | {"route": DRAWN[1][1]}]}]}
    ),
    "spans.geojson": maps.geojson([(SPAN | {"start": NODE, "end": {"id": "b"}, "network": {"id": 1}}, DRAWN[1][1])]),
    "switches.json": json.dumps(problem_to_dict(switching.drawn(1, nodes=3, offers=2, kinds=["ties", "cables"]))),
    "result.json": (ROOT / "tests/stored/result-1.json").read_text(),
}


def outcome(data, suffix, **options):
    settings = ReadOptions(reliability=0.9, **options)
    try:
        problem_from_dict(interpret(as_draft(of_bytes(data, suffix, {}.get, settings), settings), settings))
    except reliopt.InputError:
        return "refused"
    return "read"


def mutated(text, rng):
    tokens = re.findall(r'"\w*"|[\w.]+|.', text, re.DOTALL)
    changed = list(tokens)
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(changed) + 1)
        changed[start : start + rng.choice([0, 1, 1, 1, 6])] = [rng.choice(rng.choice([SPLINTERS, tokens]))]
    return "".join(changed)


@pytest.mark.parametrize("name", SEEDS)
def test_mutated_files(name):
    rng, outcomes = random.Random(name), set()
    for _ in range(ROUNDS):
        options = rng.choice([{}, {}, {"cost_per_km": 1, "undirected": True, "snap": 5}, {"sources": ["auto"]}])
        outcomes.add(outcome(mutated(SEEDS[name], rng).encode(), os.path.splitext(name)[1], **options))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("kind", KINDS)
def test_mutated_workbooks(kind):
    rows = [
        ["from", "to", "failure", "length", "existing"],
        ["b", 3, Formatted(0.5, "0%", "50%", "percentage"), 1, "x"],
    ]
    rows += [["a", "b", 0.1, Formatted(5, '0" m"', "5 m")]]
    data, rng, outcomes = workbook(kind, rows, [(1, 2, 4)], 1, 2), random.Random(kind), set()
    for _ in range(ROUNDS // 2):
        if kind == "xls":
            changed = bytearray(data)
            for _ in range(rng.choice([1, 2, 8])):
                changed[rng.randrange(len(data))] = rng.choice([0, 1, 255, rng.randrange(256)])
        else:
            members = unzipped(data)
            name = rng.choice([name for name in members if re.search(r"content|sheet1|workbook|styles", name)])
            changed = zipped(members | {name: mutated(members[name], rng)})
        outcomes.add(outcome(bytes(changed), f".{kind}", cost_per_km=1))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("tables", [grids.PYPSA, grids.SIMBENCH], ids=["pypsa", "simbench"])
def test_mutated_folders(tables):
    rng, outcomes = random.Random(len(tables)), set()
    for _ in range(ROUNDS // 2):
        name = rng.choice(list(tables))
        outcomes.add(outcome(zipped(tables | {name: mutated(tables[name], rng)}), ".zip", sources=["auto"]))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("kind", ["gpkg", "zip"])
def test_mutated_maps(folder, kind):
    path, rng, outcomes = maps.saved(kind, [*DRAWN[:2], (DRAWN[1][0], DRAWN[2][1])])["path"], random.Random(kind), set()
    members = {"": path.read_bytes()} if kind != "zip" else {p.name: p.read_bytes() for p in folder.glob("layers/*")}
    for _ in range(ROUNDS // 4):
        changed = bytearray(members[name := rng.choice(sorted(members))])
        filled = [at for at, byte in enumerate(changed) if byte]
        for _ in range(rng.choice([1, 2, 8])):
            changed[rng.choice(filled)] = rng.choice([0, 1, 255, rng.randrange(256)])
        outcomes.add(outcome(zipped(members | {name: bytes(changed)}) if name else bytes(changed), f".{kind}"))
    assert outcomes == {"read", "refused"}


@given(st.binary(max_size=60), st.sampled_from(["", ".json", ".csv", ".gml", ".graphml", ".gr", ".xlsx"]))
def test_arbitrary_bytes(data, suffix):
    assert outcome(data, suffix) in ("read", "refused")


@pytest.mark.parametrize(
    "name", ["problem.json", "switches.json", "result.json", "named.geojson", "fibre.json", "spans.geojson"]
)
def test_every_json_value_of_every_wrong_type(name):
    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            yield value, key
            yield from places(value[key])

    data, outcomes = json.loads(SEEDS[name]), set()
    for holder, key in list(places(data)):
        kept = holder[key]
        for holder[key] in (None, True, -1, 0.5, 10**400, "x", "", [], [[]], {}, {"a": []}):
            outcomes.add(outcome(json.dumps(data).encode(), ".json"))
        holder[key] = kept
    assert outcomes == {"read", "refused"}


def sparse(path):
    with path.open("wb") as file:
        file.truncate(600 * 2**20)


def zip_bomb(path, name="a.xml"):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open(name, "w") as member:
        for _ in range(520):
            member.write(bytes(2**20))


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
PAST_THE_LIMITS = {
    "large.csv": (sparse, "larger than the limit of 512 MiB"),
    "bomb.csv.gz": (lambda path: path.write_bytes(gzip.compress(bytes(2**20)) * 2000), "unpacked"),
    "bomb.xlsx": (zip_bomb, "unpacked"),
    "bomb.kmz": (lambda path: zip_bomb(path, "doc.kml"), "unpacked"),
    "deep.kml": ("<kml>" + "<Folder>" * 10**6, "nested more than 64"),
    "inner.json": (json.dumps({"_class": "pandapowerNet", "_object": "[" * 10**6}), "nested more than 64"),
    "deep.json": ("[" * 10**6, "nested more than 64"),
    "deep.gml": ("graph [" * 10**6, "nested more than 64"),
    "deep.graphml": ("<graphml>" * 10**6, "nested more than 64"),
    "nodes.gr": ("p tw 99999999999 0", "the limit is 2,000,001"),
    "links.edges": ("a b\n" * 5_000_000, "the limit is"),
    "links.csv": ("from,to\n" + "a,b\n" * 5_000_000, "the limit is"),
    "links.json": (
        lambda path: path.write_text('{"edges":[' + '{"source":0,"target":1},' * 3_000_000),
        "too many links",
    ),
    "values.json": (lambda path: path.write_text("[" + "{}," * 30_000_000), "too many values"),
    "laughs.graphml": (f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]><graphml>&e9;</graphml>', "entities"),
    "fetch.graphml": ('<!DOCTYPE x [<!ENTITY e SYSTEM "secret.txt">]><graphml>&e;</graphml>', "entities"),
}


@pytest.mark.parametrize("name", PAST_THE_LIMITS)
def test_past_a_limit_the_refusal_needs_little_memory_and_time(folder, name):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (3 * 2**29, 3 * 2**29))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    content, message = PAST_THE_LIMITS[name]
    content(folder / name) if callable(content) else (folder / name).write_text(content)
    done = reliopt_command("evaluate", name, "--reliability", 0.9, preexec_fn=cap)
    assert done.returncode == 2 and name in done.stderr and message in done.stderr
