"""One export: what to write, and what the format could not hold."""

from dataclasses import dataclass, field
from pathlib import Path

from scenegraph.assets.material import Material
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.evaluator import Evaluator


@dataclass
class ExportJob:
    """With a `time`, only that moment is wanted."""

    evaluator: Evaluator
    settings: Settings
    path: Path
    duration: float
    time: float | None
    losses: dict[str, None] = field(default_factory=dict)  # an ordered set

    @property
    def tree(self) -> Tree:
        return self.evaluator.tree

    @property
    def start(self) -> float:
        return self.time or 0.0

    def note_loss(self, what: str, when: object = True) -> None:
        if when:
            self.losses[what] = None

    def note_lost_widths(self, material: Material) -> None:
        usual = Material.line_width, Material.point_size
        self.note_loss("line widths and point sizes", (material.line_width, material.point_size) != usual)
        self.note_loss("dashes", material.is_dashed)
        self.note_loss("round points", material.point_shape == "round")
        self.note_loss("'on_top'", material.on_top)

    def note_lost_annotations(self) -> None:
        rows_with = self.tree.rows_with
        self.note_loss("captions", len(rows_with("text")) or len(rows_with("shape_labelled")))
        self.note_loss("trails", len(rows_with("trail")))
        self.note_loss("overlays", self.settings.overlays)
