"""The names of colours in GMT's colormaps, which are X11's and a few of its own."""

import re

# Only those that differ from the web's colour of that name, or from the rule for shades below.
_LISTED = """
antiquewhite1:ffefdb brown1:ff4040 burlywood1:ffd39b cadetblue1:98f5ff chocolate1:ff7f24
coral1:ff7256 darkbrown:783c1e darkgoldenrod1:ffb90f darkolivegreen1:caff70 darkorange1:ff7f00
darkorchid1:bf3eff darkseagreen1:c1ffc1 darkslategray1:97ffff darkyellow:808000
firebrick1:ff3030 goldenrod1:ffc125 gray:bebebe green:00ff00 grey:bebebe hotpink1:ff6eb4
hotpink2:ee6aa7 hotpink3:cd6090 hotpink4:8b3a62 indianred1:ff6a6a khaki1:fff68f
lightblue1:bfefff lightbrown:ebbe55 lightgoldenrod:eedd82 lightgoldenrod1:ffec8b
lightmagenta:ff80ff lightorange:ffc080 lightpink1:ffaeb9 lightred:ff8080 lightskyblue1:b0e2ff
lightslateblue:8470ff lightsteelblue1:cae1ff maroon:b03060 maroon1:ff34b3 mediumorchid1:e066ff
mediumpurple1:ab82ff navyblue:000080 olivedrab1:c0ff3e orchid1:ff83fa palegreen1:9aff9a
paleturquoise1:bbffff palevioletred1:ff82ab pink1:ffb5c5 plum1:ffbbff purple:a020f0
purple1:9b30ff rosybrown1:ffc1c1 royalblue1:4876ff salmon1:ff8c69 seagreen1:54ff9f
sienna1:ff8247 skyblue1:87ceff slateblue1:836fff slategray1:c6e2ff steelblue1:63b8ff tan1:ffa54f
thistle1:ffe1ff turquoise1:00f5ff violetred:d02090 violetred1:ff3e96 wheat1:ffe7ba
"""
_COLOURS = dict(entry.split(":") for entry in _LISTED.split())
_SHADES = {"1": 1.0, "2": 0.932, "3": 0.804, "4": 0.547}


def x11_colour(name: str) -> tuple[float, ...] | None:
    """The red, green and blue, from 0 to 1, of a name in lower case, or None if it is unknown."""
    from PIL import ImageColor

    if name in _COLOURS:
        return tuple(part / 255 for part in bytes.fromhex(_COLOURS[name]))
    if name in ImageColor.colormap:
        return tuple(part / 255 for part in ImageColor.getrgb(name))
    if numbered := re.fullmatch(r"([a-z]+)([1-4])", name):
        stem, number = numbered.groups()
        brightest = x11_colour(stem + "1" if stem + "1" in _COLOURS else stem)
        return brightest and tuple(part * _SHADES[number] for part in brightest)
    return None
