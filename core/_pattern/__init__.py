"""Flat patterns: a map's islands as pieces of true size, with the seams that join them."""
