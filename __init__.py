"""BFF Unwrap: UV unwrapping for Blender by Boundary First Flattening.

Nothing here imports bpy until Blender calls `register`, so `bff_unwrap.core` works without it.
"""


def register() -> None:
    from . import operators, ui

    operators.register()
    ui.register()


def unregister() -> None:
    from . import operators, ui

    ui.unregister()
    operators.unregister()
