"""The only package that reads or writes Blender's mesh data. Version differences end here.

It is private to the add-on: scripts use the operators or `core`.
"""
