"""One small grid, as pandapower, PyPSA and SimBench each save it.

A transformer feeds two coupled busbars. From them a ring runs over the buses a and b, and is open between b and c.
"""

import json


def _frame(columns, *rows):
    table = {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}
    return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(table), "orient": "split"}


def pandapower(**tables):
    names = ["grid", "bar 1", "bar 2", "a", "b", "c"]
    lines = [[1, 3, 2.0, 1, True], [3, 4, 1.0, 1, True], [4, 2, 3.0, 1, True], [4, 5, 1.5, 1, True]]
    net = {
        "bus": _frame("name in_service", *([name, True] for name in names), ["spare", False]),
        "line": _frame(
            "from_bus to_bus length_km parallel in_service", *lines, [2, 5, 1.0, 1, True], [3, 5, 1.0, 1, False]
        ),
        "trafo": _frame("hv_bus lv_bus in_service", [0, 1, True], [0, 6, True]),
        "switch": _frame(
            "bus element et type closed", [1, 2, "b", "CB", True], [1, 0, "l", "CB", True], [5, 3, "l", "LBS", False]
        ),
        "ext_grid": _frame("bus in_service", [0, True]),
        "sgen": _frame("bus p_mw in_service", [5, 1.0, True]),
        "load": _frame(
            "bus p_mw scaling in_service", [3, 1.0, 1, True], [4, 4.0, 0.5, True], [5, 3.0, 1, True], [5, 9.0, 1, False]
        ),
    }
    changed = {name: _frame(*table) for name, table in tables.items()}
    return json.dumps({"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net | changed})


SIMBENCH = {
    "Node.csv": "id;type;coordID\n"
    + "".join(f"{name};busbar;NULL\n" for name in ("grid", "bar 1", "bar 2", "a", "b", "c"))
    + "bar 1_1;auxiliary;NULL\nc_1;auxiliary;NULL\n",
    "Line.csv": "id;nodeA;nodeB;length\nL0;bar 1_1;a;2\nL1;a;b;1\nL2;b;bar 2;3\nL3;b;c_1;1.500\nL4;bar 2;c;1\n",
    "Transformer.csv": "id;nodeHV;nodeLV\nT;grid;bar 1\n",
    "Switch.csv": "id;nodeA;nodeB;type;cond\nS0;bar 1;bar 2;CB;1\nS1;bar 1;bar 1_1;CB;1\nS2;c;c_1;LBS;0\n",
    "ExternalNet.csv": "id;node\nE;grid\n",
    "RES.csv": "id;node;pRES\nPV;c;1\n",
    "Load.csv": "id;node;pLoad\nA;a;1\nB;b;2\nC;c;1\nC2;c;2\n",
}
PYPSA = {
    "network.csv": "name,srid\nsmall,4326\n",
    "buses.csv": "name,x,y\ngrid,0,0\nbar,0,0\na,0,0\nb,0,0\nc,0,0\n",
    "lines.csv": "name,bus0,bus1,length,capital_cost,active\n"
    "0,bar,a,2,7,True\n1,a,b,1,7,True\n2,b,bar,3,7,True\n3,b,c,1.5,7,False\n",
    "links.csv": "name,bus0,bus1,length\n0,bar,c,1\n",
    "transformers.csv": "name,bus0,bus1\nT,grid,bar\n",
    "generators.csv": "name,bus,carrier\nG,grid,gas\nunserved,c,load_shedding\n",
    "loads.csv": "name,bus,p_set\nA,a,1\nB,b,0\nC,c,3\n",
    "loads-p_set.csv": ",B\n0,1\n1,3\n",
}
