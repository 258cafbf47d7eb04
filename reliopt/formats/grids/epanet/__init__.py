"""EPANET input files. Pipes, pumps and valves are links; reservoirs, tanks and demands are there for --sources auto."""

from .network import parse

__all__ = ["parse"]
