"""What can become of an island, and what to tell the user."""

from enum import IntEnum, auto


class Status(IntEnum):
    OK = 0
    NOT_FINITE = auto()
    NO_SIZE = auto()
    NON_ORIENTABLE = auto()
    CLOSED = auto()
    HANDLES = auto()
    SOLVE_FAILED = auto()
    NO_PLACE = auto()
    BAD_CORNERS = auto()
    BAD_CONES = auto()


REASONS = {
    Status.OK: "",
    Status.NOT_FINITE: "it has NaN or infinite positions; move or delete those vertices",
    Status.NO_SIZE: "all its vertices lie at one point; spread or delete them, and check the scale",
    Status.NON_ORIENTABLE: (
        "it is one-sided, like a Moebius strip; mark a seam across it, or allow cuts"
    ),
    Status.CLOSED: "it is closed; mark a seam at least two edges long, or allow cuts",
    Status.HANDLES: "it has a handle, like a torus; mark seams around and along it, or allow cuts",
    Status.SOLVE_FAILED: (
        "its equations have no accurate solution; clean up degenerate faces or add seams"
    ),
    Status.NO_PLACE: "it has no UV area for pack=IN_PLACE to keep; choose another pack mode",
}

NOT_CONVERGED = (
    "reached the outline but did not converge, so angles are not kept; "
    "choose an outline more like the island, or another anchor"
)
