"""Usual densities and susceptibilities of common rocks, from which to start a model.

They are round values from the middle of wide ranges. A rock's susceptibility can be ten times more
or less, so measured values are always better.
"""

from typing import NamedTuple


class Rock(NamedTuple):
    """A rock's own density in kg/m³, its susceptibility in SI, and a colour for it."""

    density: float
    susceptibility: float
    colour: str


ROCKS = {
    "Sea water": Rock(1030, 0, "#a5d8ff"),
    "Ice": Rock(917, 0, "#dff3fb"),
    "Alluvium": Rock(2000, 0.0002, "#f7eeb0"),
    "Sandstone": Rock(2350, 0.0004, "#f2cc6b"),
    "Shale": Rock(2400, 0.0006, "#a9b0a0"),
    "Limestone": Rock(2550, 0.0003, "#8fb8de"),
    "Dolomite": Rock(2700, 0.0001, "#7c9fd0"),
    "Rock salt": Rock(2200, -0.00001, "#f4d9f0"),
    "Coal": Rock(1400, 0.00002, "#6b6b6b"),
    "Granite": Rock(2640, 0.0025, "#e8998d"),
    "Granodiorite": Rock(2730, 0.01, "#e0a9b8"),
    "Diorite": Rock(2850, 0.03, "#c58fb8"),
    "Gabbro": Rock(3000, 0.05, "#6fa98a"),
    "Dolerite": Rock(2920, 0.05, "#5b9c7b"),
    "Basalt": Rock(2900, 0.05, "#8d7fb8"),
    "Andesite": Rock(2610, 0.03, "#c9a27e"),
    "Rhyolite": Rock(2520, 0.003, "#f0b48a"),
    "Gneiss": Rock(2750, 0.003, "#d6b3a1"),
    "Schist": Rock(2700, 0.0014, "#b5c49a"),
    "Quartzite": Rock(2620, 0.0005, "#ece0c0"),
    "Amphibolite": Rock(2960, 0.003, "#7fb069"),
    "Serpentinite": Rock(2700, 0.06, "#9bc53d"),
    "Peridotite": Rock(3250, 0.01, "#7a8f4a"),
    "Banded iron formation": Rock(3300, 0.25, "#b5533c"),
    "Massive sulphide": Rock(4200, 0.02, "#d4a017"),
}
