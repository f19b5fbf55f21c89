"""What the operators that keep running have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.types import Area, Context, UILayout

_running: list["Modal"] = []


class Modal(ABC):
    """A timer and the status bar, held from `begin` to `end`.

    Disabling the add-on frees its operators without cancelling them, so they are listed here.
    """

    def begin(self, context: Context, operator: Any, interval: float) -> None:
        self._timer = context.window_manager.event_timer_add(interval, window=context.window)
        context.window_manager.modal_handler_add(operator)
        _running.append(self)
        self.refresh_status(context)
        redraw()

    def end(self) -> None:
        if self.is_running:
            _running.remove(self)
            bpy.context.window_manager.event_timer_remove(self._timer)
            if workspace := bpy.context.workspace or next(iter(bpy.data.workspaces), None):
                workspace.status_text_set(None)
            redraw()

    @property
    def is_running(self) -> bool:
        return self in _running

    @abstractmethod
    def abort(self) -> None:
        """End, and leave the UVs as they were."""

    @abstractmethod
    def draw_status(self, layout: UILayout) -> None: ...

    def refresh_status(self, context: Context) -> None:
        context.workspace.status_text_set(lambda header, _: self.draw_status(header.layout))


def running() -> Modal | None:
    return _running[-1] if _running else None


def abort_all() -> None:
    for modal in _running[:]:
        modal.abort()


def editors() -> Iterator[Area]:
    windows = bpy.context.window_manager.windows
    return (a for w in windows for a in w.screen.areas if a.type in {"VIEW_3D", "IMAGE_EDITOR"})


def redraw() -> None:
    for area in editors():
        area.tag_redraw()


def draw_key(layout: UILayout, text: str, *icons: str) -> None:
    """A key hint, as Blender's own tools show them."""
    row: Any = layout.row(align=True)
    for icon in icons:
        row.label(icon=icon)
        row.separator(factor=1.5 if icon in {"EVENT_CTRL", "EVENT_ESC", "EVENT_TAB"} else 0)
    row.label(text=text)
