"""What pandapower's tables hold, by its own data model."""

from ..contents import Declared

# Its columns of electrical quantities end in their unit.
_ELECTRICAL = (
    r"\w*_(mw|kw|mvar|kvar|mva|kva|kv|ka|pu|ohm|degree|celsius|mwh|kwh)(_\w+)? \w+_(ohm|nf|us)_per_km "
    r"(vk|vkr|i0|mag0|const|loss|soc|loading|efficiency|max_loading)\w*_percent "
)
_OF_ELEMENTS = (
    _ELECTRICAL + r"type zone std_type controllable df tap2?_\w+ id_\w+ \w*_table vector_group \w*rx(_\w+)? cos_phi\w* "
    r"slack_weight reactive_capability_curve curve_style \w*0\w*_(max|min|partial) control_\w+ ref_bus oltc "
    r"leakage_\w+ power_station_(unit|trafo) pg_percent alpha tdpf origin_(id|class) uuid description"
)

BUSES = Declared("name in_service geo", _OF_ELEMENTS)
BRANCHES = Declared(r"name in_service geo length_km parallel (\w+_)?bus(_dc)?", _OF_ELEMENTS)
_AT_A_BUS = Declared("name in_service bus(_dc)? scaling slack", _OF_ELEMENTS)
AT_BUSES = dict.fromkeys(
    ("ext_grid", "gen", "source_dc", "load", "asymmetric_load", "motor", "ward", "xward", "load_dc"), _AT_A_BUS
) | {"switch": Declared("bus element et type closed", "name " + _OF_ELEMENTS)}
TABLES = Declared(
    " ".join([*AT_BUSES, "name bus(_dc|_geodata)? line(_dc|_geodata)? trafo(3w)? impedance tcsc dcline vsc"]),
    r"_\w+ res_\w+ (asymmetric_)?sgen shunt svc ssc measurement (pwl|poly)_cost group \w*characteristic\w* "
    r"\w*std_types q_capability\w+ (format_)?version (OPF_)?converged f_hz sn_[mk]va user_pf_options parameters dtypes "
    "substation",
)
CONNECTING = Declared(r"vsc_\w+ b2b_vsc")
OF_ANY_TABLE = Declared(idle="in_service")  # every table has it, so it says nothing of one that is not read
