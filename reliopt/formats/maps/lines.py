"""The stretches of a map that become links."""

from dataclasses import dataclass

from ...problem.geometry import Point
from ...runtime.notices import warn
from ..draft import some
from .evidence import Named
from .features import Feature, chains_of, is_branched, on_one_side


@dataclass(slots=True)
class Line:
    """All of a feature, or a piece of it. An end without a name is the node at its place. Gaps lie between `parts`."""

    feature: Feature
    parts: list[list[Point]]
    source: str | None = None
    target: str | None = None

    @property
    def points(self) -> list[Point]:
        return self.parts[0] if len(self.parts) == 1 else [point for part in self.parts for point in part]

    @property
    def named(self) -> Named:
        return Named(self.source, self.target, self.points)


def lines_of(features: list[Feature], names: list[Named] | None, is_degrees: bool) -> list[Line]:
    """Each branch of a feature is a line. So is each of its separate parts, unless the feature names its two ends."""
    lines, broken, unplaced = [], [], []
    for position, feature in enumerate(features):
        source, target = names[position][:2] if names else (None, None)
        chains = chains_of(feature.parts, is_degrees) if feature.parts else []
        for chain in chains:
            chain[0], chain[-1] = on_one_side(chain[0], is_degrees), on_one_side(chain[-1], is_degrees)
        if len(chains) == 1 or (source and target and not (chains and is_branched(chains))):
            lines.append(Line(feature, chains, source, target))
        elif chains:
            lines += [Line(feature, [chain]) for chain in chains]
            broken += [feature.number] * (not is_branched(chains))
        else:
            unplaced.append(feature.number)
    if broken:
        warn(f"a line's parts do not touch, so each is a link: feature {some(broken)}; --snap joins near ends")
    if unplaced:
        warn(f"left out, with no geometry and no names for both ends: feature {some(unplaced)}")
    return lines
