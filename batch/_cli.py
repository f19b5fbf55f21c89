"""Arguments, messages and exit codes. Blender loads only once the arguments are sound."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path

from ..core import Options, UnwrapError
from ..core._options import SPECS, options_from
from ._quiet import quiet_stdout

_SUCCESS, _FAILURE = 0, 1  # argparse exits with 2 on wrong usage


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with `argv`, or the process's arguments, and return its exit code."""
    parser = _parser()
    args = parser.parse_args(argv)
    try:
        options = options_from(args)
        _check_paths(args)
    except UnwrapError as error:
        parser.error(str(error))
    if find_spec("bpy") is None:
        parser.error('Blender is not installed here; install this package with the extra "blender"')
    from ._job import unwrap_file

    try:
        with quiet_stdout():
            outcome = unwrap_file(args.input, args.output, options)
    except (UnwrapError, OSError) as error:
        print(f"{args.input}: error: {error}", file=sys.stderr)
        return _FAILURE
    print(f"{args.input} -> {args.output}: {outcome.summary}")
    for warning in outcome.warnings:
        print(f"{args.input}: warning: {warning}", file=sys.stderr)
    return _SUCCESS if outcome.complete else _FAILURE


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="bff-unwrap",
        description="Unwrap a mesh by Boundary First Flattening, cut along its present UV borders.",
        epilog="Exit status: 0 all unwrapped, 1 the file or a part of it failed, 2 wrong usage.",
        allow_abbrev=False,
    )
    parser.add_argument("input", type=Path, metavar="IN.obj", help="Mesh to read")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.obj", help="File to write"
    )
    for field in fields(Options):
        spec = SPECS[field.name]
        parser.add_argument(
            "--" + field.name.replace("_", "-"),
            type=_choice if spec.choices else float,
            choices=[choice.name for choice in spec.choices] or None,
            default=field.default,
            help=f"{spec.description} (default: {field.default})",
        )
    return parser


def _choice(text: str) -> str:
    return text.upper().replace("-", "_")


def _check_paths(args: Namespace) -> None:
    for path in (args.input, args.output):
        if path.suffix.lower() != ".obj" or path.is_dir():
            raise UnwrapError(f"{path} is not an .obj file; give a file name that ends in .obj")
    if not args.input.is_file():
        raise UnwrapError(f"{args.input} does not exist; check the path")
    if args.output.exists() and args.output.samefile(args.input):
        raise UnwrapError(f"The output would overwrite {args.input}; choose another name")
