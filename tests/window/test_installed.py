"""The installed extension, in the application but without its window."""

UNWRAP = """
import bpy, sys
assert "scipy" not in sys.modules
bpy.ops.mesh.primitive_grid_add(size=3, calc_uvs=False)
bpy.ops.uv.bff_unwrap(pack="TRUE_SCALE", margin=0)
print("SciPy:", sys.modules["scipy"].__file__)
print("Width: %.4f" % max(uv.vector.x for uv in bpy.context.object.data.uv_layers[0].uv))
"""


def test_application_unwraps_with_the_bundled_scipy(blender):
    output = blender.run("--background", "--python-expr", UNWRAP)
    assert "Width: 3.0000" in output
    assert blender.folder.name in output.partition("SciPy:")[2]
