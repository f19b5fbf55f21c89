"""The add-on beside its peers, in one run: time from Edit Mode, and quality next to it.

A mesh with UVs is cut along their borders, and a disk as it is; those go to Blender's Unwrap.
Any other mesh has no seams, and goes to Smart UV Project and xatlas; there `bff` cuts
automatically, and `bff_parts` by parts. --scan, --tenfold and --redo compare the add-on with
itself.
"""

import time
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import bpy
import costs
import meshes
import numpy as np
import stages
from timing import MARGIN, best, enabled, seconds_of, warm_up

from bff_unwrap.batch._quiet import quiet_stdout
from bff_unwrap.core import Options, inspect_uv, unwrap
from bff_unwrap.core._flatten import factor
from bff_unwrap.scene._data.read import Faces, read_part
from bff_unwrap.scene._data.seams import uv_borders, write_seams

Row = dict[str, float]
Tool = Callable[[Any], tuple[float, Any]]  # from an object to seconds and UVs (T, 3, 2)

_COLUMNS = ("seconds", "islands", "q", "area", "stretch", "flipped", "overlap", "coverage")
_OURS = "bff", "bff_parts"


def operator(name: str, **options: Any) -> Tool:
    def run(obj: Any) -> tuple[float, Any]:
        seconds = seconds_of(obj, name, **options)
        return seconds, read_part(obj, Faces.ALL, obj.data.uv_layers[0].name).uv

    return run


def with_superlu(tool: Tool) -> Tool:
    def run(obj: Any) -> tuple[float, Any]:
        with patch.object(factor, "default_backend", lambda: factor.superlu):
            return tool(obj)

    return run


def run_xatlas(obj: Any) -> tuple[float, Any]:
    import xatlas

    part = read_part(obj, Faces.ALL, "")
    start, atlas = time.perf_counter(), xatlas.Atlas()
    atlas.add_mesh(part.positions, part.triangles)
    atlas.generate()
    seconds, (_, corners, uv) = time.perf_counter() - start, atlas[0]
    return seconds, uv[corners] * [atlas.width, atlas.height] / max(atlas.width, atlas.height)


def tools(seamed: bool) -> dict[str, Tool]:
    ours = partial(operator, "bff_unwrap", margin=MARGIN, cuts="NONE" if seamed else "AUTO")
    found = {"bff": ours(), "bff_superlu": with_superlu(ours()), "bff_relaxed": ours(relax=True)}
    if not seamed:
        found |= {"bff_parts": ours(cuts="PARTS"), "bff_tight": ours(pack="TIGHT")}
        smart = operator("smart_project", island_margin=MARGIN)
        return found | {"smart_uv": smart, "xatlas": run_xatlas}
    methods = ("CONFORMAL", "ANGLE_BASED", "MINIMUM_STRETCH")
    return found | {m.lower(): operator("unwrap", method=m, margin=MARGIN) for m in methods}


def measured(tool: Tool, obj: Any, once: bool) -> tuple[Row, dict[str, float]]:
    def run() -> tuple[float, Any, dict[str, float]]:
        with stages.timed_stages() as spent:
            return *tool(obj), spent

    seconds, uv, spent = best(run, once)
    part = read_part(obj, Faces.ALL, "")
    found = inspect_uv(part.positions, part.triangles, uv)
    row = vars(found.quality) | {"seconds": seconds, "coverage": found.coverage}
    return row | {
        "islands": found.island_count,
        "flipped": row["flipped"] + row["collapsed"],
    }, spent


def has_seams(obj: Any) -> bool:
    """Mark the borders of the mesh's UVs, and tell whether it then lies flat."""
    if obj.data.uv_layers:
        write_seams(obj.data, uv_borders(obj.data, obj.data.uv_layers[0].name))
    part = read_part(obj, Faces.ALL, "")
    result = unwrap(part.positions, part.triangles, part.seams, Options(cuts="NONE"))
    return not result.failures and (bool(obj.data.uv_layers) or result.quality.area < 0.5)


def subjects(args: Namespace) -> Iterator[tuple[Path, Any]]:
    files = [
        f for path in args.meshes for f in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]
    for file in (file for file in files if file.suffix.lower() in meshes.SUFFIXES):
        with quiet_stdout():
            obj = meshes.imported(file)
        for _ in range(args.subdivide):
            part = read_part(obj, Faces.ALL, "")
            obj = meshes.as_object(meshes.loop_subdivided((part.positions, part.triangles)))
        yield file, obj


def generated() -> Iterator[tuple[Path, Any]]:
    yield Path("terrain"), meshes.as_object(meshes.terrain(50_000))
    yield Path("10,000 islands"), meshes.as_object(meshes.small_islands(10_000))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_torus_add(major_segments=160, minor_segments=48, generate_uvs=False)
    yield Path("torus"), bpy.context.object


def show(mesh: str, tool: str, cells: list[str]) -> None:
    print(f"{mesh[:24]:24} {tool:16}", *(f"{cell:>9}" for cell in cells), flush=True)


def summarise(table: dict[str, dict[Path, Row]], folder: Path) -> None:
    print(f"\n{folder}: our time over each tool's, on the meshes that both ran")
    show("ours", "over", ["total", "geo. mean", "worst", "on"])
    for ours, theirs in product([name for name in _OURS if name in table], table):
        shared = [mesh for mesh in table[ours] if mesh in table[theirs] and mesh.parent == folder]
        if ours != theirs and shared:
            a, b = (np.array([table[t][m]["seconds"] for m in shared]) for t in (ours, theirs))
            ratios = a.sum() / b.sum(), np.exp(np.log(a / b).mean()), max(a / b)
            show(ours, theirs, [*(f"{x:.3f}" for x in ratios), shared[np.argmax(a / b)].stem])


def compare_tools(args: Namespace) -> None:
    show("mesh", "tool", list(_COLUMNS))
    table: dict[str, dict[Path, Row]] = defaultdict(dict)
    for mesh, obj in subjects(args) if args.meshes else generated():
        for name, tool in tools(not args.ignore_uvs and has_seams(obj)).items():
            if name in (args.only or [name]):
                table[name][mesh], spent = measured(tool, obj, args.once)
                show(mesh.stem, name, [f"{table[name][mesh][column]:.4g}" for column in _COLUMNS])
                if name in {*_OURS, "bff_superlu"}:
                    print(f"    {stages.in_words(spent)}")
        seconds = {name: rows[mesh]["seconds"] for name, rows in table.items() if mesh in rows}
        for ours, peer in product(_OURS, ("xatlas", "conformal")):
            if ours in seconds and peer in seconds:
                print(f"    {ours} over {peer}: {seconds[ours] / seconds[peer]:.3f}")
    for folder in dict.fromkeys(mesh.parent for rows in table.values() for mesh in rows):
        summarise(table, folder)


def compare_with_itself(args: Namespace) -> None:
    for size in args.scan or ():
        obj = meshes.as_object(meshes.scan(size))
        for cuts in args.cuts:
            costs.compare_given_cuts("scan", obj, cuts, args.once)
    for mesh, obj in subjects(args):
        for cuts in args.cuts:
            if args.scan is not None:
                costs.compare_given_cuts(mesh.stem, obj, cuts, args.once)
            if args.redo:
                costs.compare_redo(mesh.stem, obj, cuts, args.once)
    for kind, cuts in product(("pieces", "handles"), args.cuts) if args.tenfold else ():
        costs.compare_tenfold(kind, args.tenfold, cuts, args.once)


def parse(argv: list[str] | None) -> Namespace:
    parser = ArgumentParser(prog="tools/run.py bench", description=__doc__)
    add = parser.add_argument
    add("meshes", nargs="*", type=Path, help="OBJ, PLY or STL files, or folders")
    add("--subdivide", type=int, default=0, help="rounds of Loop subdivision")
    add("--only", nargs="+", choices=tools(True) | tools(False), help="tools to run")
    add("--ignore-uvs", action="store_true", help="take every mesh as one that has no seams")
    add("--once", action="store_true", help="do not repeat quick runs for their best time")
    add(
        "--scan",
        nargs="*",
        type=int,
        metavar="TRIANGLES",
        help="time finding the cuts over having them, on the meshes and on scans of these sizes",
    )
    add("--tenfold", type=int, metavar="N", help="time 10 N pieces over N, and likewise handles")
    add("--redo", action="store_true", help="time a change of the margin on the meshes")
    add("--cuts", nargs="+", choices=costs.CUTS, default=costs.CUTS, help="for the last three")
    args = parser.parse_args(argv)
    if missing := [path for path in args.meshes if not path.exists()]:
        parser.error(f"{missing[0]} does not exist; give a path from the checkout's root")
    if not args.meshes and (args.redo or args.scan == []):
        parser.error("--redo, and --scan without a size, need meshes; give them first")
    return args


def main(argv: list[str] | None = None) -> None:
    args = parse(argv)
    print(f"Blender {bpy.app.version_string}, {factor.solver_name()}")
    warm_up()
    if args.scan is not None or args.tenfold or args.redo:
        compare_with_itself(args)
    else:
        compare_tools(args)


if __name__ == "__main__":
    with enabled():
        main()
