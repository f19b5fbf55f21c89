"""From triangles and seams to islands, boundary loops and intrinsic geometry.

Corner k of triangle t has the index 3t + k. So has the half-edge that leaves it for corner k + 1.
"""
