"""BFF Unwrap: UV unwrapping for Blender by Boundary First Flattening.

Nothing here imports bpy until Blender calls `register`, so `bff_unwrap.core` works without it.
"""

_commands: list[object] = []


def register() -> None:
    import bpy

    from . import operators, ui

    operators.register()
    ui.register()
    _commands.append(bpy.utils.register_cli_command("bff_unwrap", _run_command))


def unregister() -> None:
    import bpy

    from . import operators, ui

    bpy.utils.unregister_cli_command(_commands.pop())
    ui.unregister()
    operators.unregister()


def _run_command(argv: list[str]) -> int:
    from .batch._cli import run_command

    return run_command("blender -c bff_unwrap", argv)
