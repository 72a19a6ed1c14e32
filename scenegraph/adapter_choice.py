"""Which graphics adapter the user asks for. This is light to import, and travels to a batch's workers."""

import os
from typing import NamedTuple


class AdapterChoice(NamedTuple):
    """`adapter` is a number from the list that `doctor` prints, or a part of a name. None leaves a choice open."""

    backend: str | None = None
    adapter: str | None = None

    def with_environment(self) -> "AdapterChoice":
        """The variables `SCENEGRAPH_BACKEND` and `SCENEGRAPH_ADAPTER` fill in what is open."""
        backend = self.backend or os.environ.get("SCENEGRAPH_BACKEND") or ""
        return AdapterChoice(backend.lower() or None, self.adapter or os.environ.get("SCENEGRAPH_ADAPTER") or None)


BEST_ADAPTER = AdapterChoice()
