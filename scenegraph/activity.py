"""Shows a slow step, such as meshing a CAD file, on the terminal of a command. Python callers see nothing."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

shown = False  # the command line sets this


@contextmanager
def showing(activity: str) -> Iterator[Callable[[], object]]:
    """Gives a function to call now and then, which moves the clock on. The line is wiped at the end."""
    if not (shown and activity and sys.stderr.isatty()):
        yield lambda: None
        return
    from tqdm import tqdm

    activity = "".join(c if c.isprintable() else "?" for c in activity)
    with tqdm(desc=activity, bar_format="{desc} [{elapsed}]", leave=False) as line:
        yield line.refresh


@contextmanager
def progress(activity: str, total: float) -> Iterator[Callable[[float], object]]:
    """Gives a function to call with the size of each step, which moves a bar on. The bar is wiped at the end."""
    if not (shown and sys.stderr.isatty()):
        yield lambda step: None
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| [{elapsed}<{remaining}]"
    with tqdm(desc=activity, total=total, bar_format=layout, leave=False, dynamic_ncols=True, delay=0.5) as bar:
        yield lambda step: bar.update(min(step, total - bar.n))
