"""Boundary First Flattening. Section numbers refer to Sawhney and Crane, ACM TOG 37(1), 2017."""
