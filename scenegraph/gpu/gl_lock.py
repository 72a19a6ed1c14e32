"""All of a process's OpenGL devices share one context, and wgpu aborts if two threads reach for it at once."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_HANDOVER_SECONDS = 0.05
_lock = threading.RLock()
_last_user: int | None = None


@contextmanager
def gl_lock(user: object) -> Iterator[None]:
    """`user` is a device, or None for work that has none and starts no thread."""
    global _last_user
    with _lock:
        if _last_user not in (None, id(user)):
            # A device's own thread may poll once more after a read-back, and there is no call that waits for it.
            time.sleep(_HANDOVER_SECONDS)
        _last_user = None if user is None else id(user)
        yield
