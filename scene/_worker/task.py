"""All that an unwrap needs, with no reference into Blender, so that any process can compute it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ...core import Options, Result, unwrap
from ...core._arrays import Floats, Ints
from ...core._host import Memory, Progress, TightPacker, memory_guard
from ...core._modifiers import Mesh, Modifiers, unwrap_modified


@dataclass(frozen=True)
class Modified:
    """As `unwrap_modified` takes them."""

    modifiers: Sequence[Modifiers]
    vertex_starts: Ints
    loops: Ints


@dataclass(frozen=True)
class Task:
    mesh: Mesh
    options: Options
    aspect: float
    outline: Floats | None
    unit_length: float
    around: tuple[Floats, Ints, Floats] | None
    modified: Modified | None
    settings: Hashable = None  # all of the operator's, by which a redo is told from a repeat

    @memory_guard()
    def compute(
        self, progress: Progress | None, packer: TightPacker, memory: Memory | None = None
    ) -> Result:
        if memory and not memory.begin(self.settings, len(self.mesh["triangles"])):
            memory = None

        def run(mesh: Mesh, options: Options, is_draft: bool = False) -> Result:
            return unwrap(
                **mesh,
                options=options,
                aspect=self.aspect,
                packer=packer,
                curve=self.outline,
                progress=progress,
                unit_length=self.unit_length,
                around=self.around if options.pack == "FREE_SPACE" else None,
                _memory=memory,
                _is_draft=is_draft,
            )

        if self.modified is None:
            return run(self.mesh, self.options)
        return unwrap_modified(
            self.mesh,
            self.options,
            run,
            **vars(self.modified),
            aspect=self.aspect,
            progress=progress or (lambda _stage, _share: None),
            memory=memory,
        )
