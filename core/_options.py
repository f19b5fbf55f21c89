"""The one list of options, from which the operator, the sidebar and the command line are made.

Imports neither NumPy nor SciPy, so that enabling the add-on is instant.
"""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any

from ._errors import UnwrapError


@dataclass(frozen=True)
class Choice:
    """One value of an option. .blend files store `number`, so it must never change."""

    name: str
    number: int
    label: str
    description: str


@dataclass(frozen=True)
class Spec:
    """How an option is shown, and which values it takes."""

    label: str
    description: str
    choices: tuple[Choice, ...] = ()
    limits: tuple[float, float] = (0, 1)
    sidebar_default: object = None  # where it is not that of scripts, which never changes


SPECS = {
    "shape": Spec(
        "Shape",
        "Outline of each island",
        (
            Choice("FREE", 0, "Free", "Take the outline that distorts areas least"),
            Choice("DISK", 1, "Disk", "Make a circle"),
            Choice("RECTANGLE", 2, "Rectangle", "Make a rectangle on marked or found corners"),
            Choice("POLYGON", 3, "Polygon", "Turn by the set angles at the marked corners"),
            Choice("CURVE", 4, "Curve", "Land on a closed curve, where it lies"),
        ),
    ),
    "straight_sides": Spec(
        "Straight Sides", "Make a polygon's sides straight, or else keep their natural curve"
    ),
    "fill_tile": Spec("Fill Tile", "Stretch each rectangle over its whole tile"),
    "cuts": Spec(
        "Cuts",
        "Where the surface may be cut",
        (
            Choice("NONE", 0, "Seams Only", "Cut only along the marked seams, and to marked cones"),
            Choice(
                "NEEDED", 1, "When Needed", "Also cut islands that cannot lie flat or distort badly"
            ),
            Choice(
                "AUTO",
                2,
                "Automatic",
                "Cut every island until it meets the goal and overlaps nowhere",
            ),
            Choice(
                "PARTS",
                3,
                "By Parts",
                "Cut as an artist would: along creases, round limbs, and where seams show least",
            ),
        ),
        sidebar_default="PARTS",
    ),
    "symmetry": Spec("Symmetry", "Mirror the cuts wherever the mesh is symmetric"),
    "front": Spec(
        "Front",
        "Side, in world space, that seams keep away from most and that level faces are read from",
        (
            Choice("NEG_Y", 0, "-Y", "The side that the Front view shows"),
            Choice("POS_Y", 1, "+Y", "The side that the Back view shows"),
            Choice("NEG_X", 2, "-X", "The side that the Left view shows"),
            Choice("POS_X", 3, "+X", "The side that the Right view shows"),
            Choice("NONE", 4, "None", "Keep away from whichever side has more detail"),
        ),
    ),
    "max_distortion": Spec(
        "Max Distortion", "Goal for area distortion when cutting", limits=(0, 10)
    ),
    "cone_count": Spec(
        "Cones",
        "Place this many cones on each island; 0 goes by the distortion goal",
        limits=(0, 1000),
    ),
    "quarter_turns": Spec(
        "Quarter Turns",
        "Round cone angles to 90°, so that patterns keep their direction across cuts",
    ),
    "cut_sharp": Spec("Sharp Edges", "First cut the edges that are marked sharp or bend over 55°"),
    "cut_materials": Spec("Material Borders", "First cut between faces of different materials"),
    "relax": Spec("Relax", "Trade a little angle for even texel density"),
    "relax_amount": Spec(
        "Amount", "At 0 angles are kept, at 0.5 stretch is least, and at 1 texels are most even"
    ),
    "pack": Spec(
        "Pack",
        "How islands are arranged",
        (
            Choice("FAST", 0, "Fast", "Pack the islands' boxes, and nest them where that gains"),
            Choice("TIGHT", 1, "Tight", "Interlock the islands' shapes; can take many seconds"),
            Choice("IN_PLACE", 2, "In Place", "Keep each island's centre, turn and size"),
            Choice("TRUE_SCALE", 3, "True Scale", "Make one UV unit equal one scene unit"),
            Choice(
                "FREE_SPACE",
                4,
                "Free Space",
                "Fit the selected faces between the others, at their density and with none moved",
            ),
        ),
    ),
    "margin": Spec("Margin", "Gap between islands, as a fraction of the tile", limits=(0, 0.5)),
    "upright": Spec(
        "Upright",
        "Make up on the model point up in the texture, and pack without rotating",
        sidebar_default=True,
    ),
    "straighten": Spec(
        "Straighten", "Level the edge loops of quad grids, and other nearly straight borders"
    ),
    "stack": Spec("Stack Copies", "Let identical and mirrored islands share their texels"),
    "stack_offset": Spec("Offset Copies", "Move stacked copies one tile over, for baking"),
    "texture_size": Spec(
        "Texture Size",
        "Pixels along the texture's longer side; 0 takes them from the material's image",
        limits=(0, 65536),
    ),
    "margin_pixels": Spec(
        "Margin Pixels", "Gap between islands in pixels; 0 goes by Margin", limits=(0, 1024)
    ),
    "texel_density": Spec(
        "Texel Density", "Pixels per metre; 0 makes the islands as large as fits", limits=(0, 1e7)
    ),
    "group_by": Spec(
        "Layout For",
        "Which faces share a texture",
        (
            Choice("ALL", 0, "All", "Make one layout of everything"),
            Choice("OBJECT", 1, "Each Object", "Give each object a layout of its own"),
            Choice("MATERIAL", 2, "Each Material", "Give each material a layout of its own"),
        ),
    ),
    "tiles": Spec(
        "Tiles",
        "Number of UDIM tiles to fill; with a texel density, the most that may be used",
        limits=(1, 100),
    ),
    "keep_tiles": Spec("Keep Tiles", "Leave each island on the UDIM tile that it is on now"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Settings for `unwrap`, under the same names as in the operator and the command line."""

    shape: str = "FREE"
    straight_sides: bool = True
    fill_tile: bool = False
    cuts: str = "NEEDED"
    max_distortion: float = 0.06
    cone_count: int = 0
    quarter_turns: bool = False
    cut_sharp: bool = False
    cut_materials: bool = False
    relax: bool = False
    relax_amount: float = 0.5
    pack: str = "FAST"
    margin: float = 0.001
    symmetry: bool = True
    front: str = "NEG_Y"
    upright: bool = False
    straighten: bool = False
    stack: bool = False
    stack_offset: bool = False
    texture_size: int = 0
    margin_pixels: int = 0
    texel_density: float = 0.0
    group_by: str = "ALL"
    tiles: int = 1
    keep_tiles: bool = True

    def __post_init__(self) -> None:
        for field in fields(self):
            _check(field.name, getattr(self, field.name), type(field.default))


_PAINTED: dict[str, Any] = {"cuts": "PARTS", "upright": True, "texture_size": 2048}
# What each differs by from the defaults of scripts. Blender reads them from operators/presets.
PRESETS: dict[str, dict[str, Any]] = {
    "PAINT": _PAINTED | {"relax": True, "margin_pixels": 8},
    "GAME_PROP": _PAINTED
    | {
        "cut_sharp": True,
        "straighten": True,
        "stack": True,
        "stack_offset": True,
        "margin_pixels": 8,
        "keep_tiles": False,
    },
    "LIGHTMAP": {
        "cuts": "AUTO",
        "max_distortion": 0.15,
        "cut_sharp": True,
        "texture_size": 1024,
        "margin_pixels": 4,
        "keep_tiles": False,
    },
    "TRIM_SHEET": _PAINTED
    | {"straighten": True, "stack": True, "margin_pixels": 2, "keep_tiles": False},
}


def without_layout(options: Options) -> Options:
    """For flat patterns, whose pieces must keep their lengths and each have a place."""
    return replace(
        options,
        upright=False,
        straighten=False,
        stack=False,
        margin_pixels=0,
        texel_density=0.0,
        group_by="ALL",
        cut_materials=options.cut_materials or options.group_by == "MATERIAL",
    )


def without_packing(options: Options) -> Options:
    """With a fixed value for each option that only concerns where the flat islands go.

    Parts are opened for the usual margin. At true scale that could be any share of the model.
    """
    return replace(
        options,
        pack="FAST" if options.pack == "TIGHT" else options.pack,
        margin=0.0 if options.pack == "TRUE_SCALE" else Options.margin,
        upright=False,
        stack_offset=False,
        texture_size=0,
        margin_pixels=0,
        texel_density=0.0,
        group_by=options.group_by if options.stack else "ALL",  # copies stack within a layout
        cut_materials=options.cut_materials or options.group_by == "MATERIAL",
        tiles=1,
        keep_tiles=False,
    )


def options_from(source: object) -> Options:
    """The options held as attributes of an operator or of parsed arguments."""
    return Options(**{field.name: getattr(source, field.name) for field in fields(Options)})


def _check(name: str, value: object, kind: type) -> None:
    spec = SPECS[name]
    names = [choice.name for choice in spec.choices]
    low, high = spec.limits
    if kind is str and not (isinstance(value, str) and value in names):
        raise UnwrapError(f"{name}={value!r} is not a choice; use one of {', '.join(names)}")
    if kind is bool and not (isinstance(value, Hashable) and value in {False, True}):
        raise UnwrapError(f"{name}={value!r} is no switch; use True or False")
    if kind is int and not (isinstance(value, Integral) and low <= int(value) <= high):
        raise UnwrapError(f"{name}={value!r} is out of range; use an integer from {low} to {high}")
    if kind is float and not (isinstance(value, Real) and low <= float(value) <= high):
        raise UnwrapError(f"{name}={value!r} is out of range; use a number from {low} to {high}")
