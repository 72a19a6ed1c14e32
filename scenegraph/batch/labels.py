"""Gives each class one number throughout a batch."""

from collections.abc import Iterable

from scenegraph.api.state import SceneState
from scenegraph.batch.spec import DrawOptions
from scenegraph.posing.label_map import label_numbers
from scenegraph.problems import SceneError

Label = tuple[str, int]  # a name, and the number that `labels` fixes for it or else 0


def labels_of(state: SceneState, options: DrawOptions) -> set[Label]:
    settings = state.settings(options.settings)
    numbers = label_numbers(state.tree, settings)
    return {(str(name), 0 if settings.labels is None else number) for name, number in numbers.items()}


def numbered(labels: Iterable[Label]) -> dict[str, int]:
    """Names with no fixed number follow the others, in sorted order."""
    labels = set(labels)
    fixed = sorted((number, name) for name, number in labels if number)
    numbers = {name: number for number, name in fixed}
    if not len(fixed) == len(numbers) == len(set(numbers.values())):
        raise SceneError("the scenes' 'labels' number the classes differently. Make them agree, or give --labels.")
    free = sorted({name for name, _ in labels} - numbers.keys())
    return numbers | {name: number for number, name in enumerate(free, max(numbers.values(), default=0) + 1)}
