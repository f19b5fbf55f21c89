"""From flat islands to a UV map: measuring, turning and packing."""
