"""The cheapest chords that part pairs of places on a loop, as a set cover."""

import numpy as np

from .._arrays import Bools, Floats, Ints, pair_keys


def parting_chords(low: Ints, high: Ints, costs: Floats, places: Floats) -> tuple[Ints, Bools]:
    """The chords chosen, and which of the pairs of `places` (2, N) any chord parts.

    A place at a chord's end lies on neither side of it.
    """
    marks, order = np.unique(places), np.argsort(costs, kind="stable")
    ends = np.stack([low[order], high[order]])
    ranks = np.searchsorted(marks, ends, "left") + np.searchsorted(marks, ends, "right")
    # Of the chords whose ends lie between the same places, only the cheapest can be chosen.
    keys = pair_keys(ranks[0], ranks[1], 2 * len(marks) + 1)
    rivals = np.sort(order[np.unique(keys, return_index=True)[1]])
    low, high = low[rivals], high[rivals]
    first, second = (
        ((at > low) & (at < high)).view(np.int8) - ((at < low) | (at > high)).view(np.int8)
        for at in places[..., None]
    )
    parts = first != second
    return rivals[_set_cover(parts, costs[rivals])], parts.any(axis=1)


def _set_cover(parts: Bools, costs: Floats) -> Ints:
    """Greedy set cover by columns, less those that later ones make needless."""
    chosen, open_, gains = [], parts.any(axis=1), parts.sum(axis=0)
    while open_.any():
        chosen.append(int(np.argmax(gains / costs)))
        covered = open_ & parts[:, chosen[-1]]
        gains -= parts[covered].sum(axis=0)
        open_ &= ~covered
    layers = parts[:, chosen].sum(axis=1)
    for column in sorted(chosen, key=lambda column: -costs[column]):
        if (layers[parts[:, column]] > 1).all():
            chosen.remove(column)
            layers -= parts[:, column]
    return np.array(chosen, np.intp)
