"""What PyPSA's tables hold, by its own list of components and attributes."""

from ...contents import Declared

_ASSET = "name active build_year lifetime [sp]_nom(_extendable|_max|_opt)? [sp]_max_pu "
_OF_DISPATCH = (
    r"type carrier \w*_cost(_\w+)? discount_rate [sp]_nom_(mod|min|set) p_init committable min_(up|down)_time "
    r"(up|down)_time_before ramp_limit_\w+ efficiency\w* mu_\w+ sub_network "
)
_RESULTS = r"[pq]\d* status start_up shut_down "

BUSES = Declared("name x y " + _RESULTS, "v_nom type carrier unit location v_mag_pu\\w* control generator sub_network")
BRANCHES = Declared(
    r"name active length bus\d+ " + _RESULTS,
    _ASSET + _OF_DISPATCH + r"[xrgb](_pu\w*)? terrain_factor num_parallel v_ang_\w+ model tap_\w+ phase_shift "
    r"p_set p_min_pu rate\d+ (cyclic_)?delay\d* reversed",
)
GENERATORS = Declared(
    _ASSET + "bus control sign p_set inflow",
    _OF_DISPATCH + _RESULTS + r"p_min_pu e_sum_\w+ q_set weight \w*state_of_charge\w* max_hours standing_loss "
    "p_(dispatch|store)(_set)?",
)
LOADS = Declared("name bus active sign p_set", "type carrier q_set p q")
SWITCHES = Declared("name bus_closed bus_open branch type_info")
SNAPSHOTS = Declared("name period generators objective weightings", "snapshot timestep stores")
TABLES = Declared(
    idle=r"carriers global_constraints \w+_types sub_networks shapes shunt_impedances (meta|crs)(\.json)? "
    rf"\w+-({'|'.join(_RESULTS.split())}|q_set|v_\w+|mu_\w+|\w*_(cost|price)|efficiency\w*|state_of_charge\w*|spill) "
    r"storage_units-p_(dispatch|store) stores-e"
)
