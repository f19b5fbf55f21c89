"""Where to cut: cones, the paths between them, handles, and splits against overlap."""
