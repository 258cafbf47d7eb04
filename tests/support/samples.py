"""One triangle with a doubled side, in every format, with each format's quirks."""

TRIANGLE_R = 0.99 * (1 - 0.1**2) + 0.01 * 0.9**2
PAIRS = [(1, 2), (1, 2), (2, 3), (3, 1)]


def each(template):
    return "".join(template.format(i=i, u=u, v=v) for i, (u, v) in enumerate(PAIRS))


SAMPLES = {
    "zoo.gml": 'Creator "x"\ngraph [\n label "a [b] &amp; c"\n'
    + "".join(f' node [\n  id {n}\n  label "None"\n  Longitude {n}.5\n  Latitude 50\n ]\n' for n in (1, 2, 3))
    + each(' edge [\n  source {u}\n  target {v}\n  id "e0"\n ]\n')
    + " edge [ source 3 target 3 ]\n]",
    "zoo.graphml": '<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key attr.name="id" attr.type="int" for="node" id="d0"/><key attr.name="key" attr.type="int" for="edge" id="d1"/>'
    '<graph edgedefault="undirected">'
    + "".join(f'<node id="{n}"><data key="d0">7</data></node>' for n in (1, 2, 3))
    + each('<edge id="0" source="{u}" target="{v}"><data key="d1">0</data></edge>')
    + "</graph></graphml>",
    "native.txt": "?SNDlib native format; type: network; version: 1.0\nMETA (\n unit = x\n)\n"
    "NODES (\n 1 ( 18.6 54.2 )\n 2\n 3 ( 1 2 )\n)\n# links\nLINKS (\n"
    + each(" L{i} ( {u} {v} ) 0.00 0.00 0.00 156.00 ( 155.00 156.00 )\n")
    + ")\nDEMANDS (\n D ( 1 2 ) 1 5.0 UNLIMITED\n)\n",
    "sndlib.xml": '<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>'
    '<node id="1"><coordinates><x>1</x><y>2</y></coordinates></node><node id="2"/><node id="3"/></nodes><links>'
    + each('<link id="L{i}"><source>{u}</source><target>{v}</target><setupCost>2</setupCost></link>')
    + "</links></networkStructure></network>",
    "links.json": '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": ['
    + each('{{"source": {u}, "target": {v}}},')[:-1]
    + "]}",
    "pace.gr": "c comment\np tw 3 4\n" + each("{u} {v}\n"),
    "dimacs.col": "p edge 3 4\n" + each("e {u} {v}\n"),
    "relnet.txt": "c comment\np g\nT 1 2 3\n" + each("e {u} {v} 0.9\n"),
    "plain.edges": "# comment\n" + each("{u} {v}\n"),
    "tabs.txt": each("site {u}\tsite {v}\t0,9\n"),
    "commas.txt": each("{u}, {v}, 90%\n"),
    "networkx.edgelist": each("{u} {v} {{'reliability': 0.9}}\n"),
    "header.txt": "source target p\n" + each("{u} {v} 0.9 # why\n"),
    "steinlib.stp": "33D32945 STP File, STP Format Version 1.0\nSECTION Graph\nNodes 3\nEdges 4\n"
    + each("E {u} {v} 5\n")
    + "END\nSECTION Terminals\nTerminals 3\nT 1\nT 2\nT 3\nEND\nEOF\n",
    "matpower.m": "function mpc = case3\nmpc.version = '2';\n"
    "mpc.bus = [\n 1 3 0 0;\n 2 1 30 5; % a load\n 3 1 10 0;\n];\n"
    "mpc.gen = [\n 1 0 0 300 -300 1 100 1 250 10;\n];\nmpc.branch = [\n"
    + each(" {u} {v} 0 0.05 0 250 250 250 0 0 1 -360 360;\n")
    + "];\n",
    "epanet.inp": "[TITLE]\nwater\n[JUNCTIONS]\n;ID Elev Demand\n2 10 30\n3 10 10\n[RESERVOIRS]\n1 50\n[PIPES]\n"
    + each("P{i} {u} {v} 1000 300 100 0 Open\n")
    + "[OPTIONS]\nUnits LPS\n[END]\n",
    "lines.geojson": '{"type": "FeatureCollection", "features": ['
    + each(
        '{{"type": "Feature", "properties": {{}}, '
        '"geometry": {{"type": "LineString", "coordinates": [[{u}, 50], [{i}, 51], [{v}, 50]]}}}},'
    )[:-1]
    + "]}",
    "table.csv": "id;from;to;cost;one of\n" + each('L{i};"{u}";{v};1,5;\n'),
}
