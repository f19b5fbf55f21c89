"""Moving a flat map away from conformal: repairing flips, evening out texels, holding pins."""
