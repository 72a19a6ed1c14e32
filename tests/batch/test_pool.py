"""The jobs are built-in functions, as a spawned process cannot import this file."""

import multiprocessing
import os
import sys
import time
from contextlib import closing

import pytest

from scenegraph import SceneError
from scenegraph.batch.pool import PoolExecutor

DIE_WHILE_SENDING = """
import os, pathlib
from multiprocessing.connection import Connection
if not (flag := pathlib.Path({!r})).exists():
    flag.touch()
    Connection._send = lambda pipe, data, os=os: (os.write(pipe.fileno(), data[:6]), os._exit(1))
"""


@pytest.fixture
def pool():
    before = set(multiprocessing.active_children())
    with closing(PoolExecutor(100)) as executor:  # more than Windows allows a ProcessPoolExecutor
        yield executor
    assert set(multiprocessing.active_children()) <= before


@pytest.mark.skipif(sys.platform == "win32", reason="its pipes carry whole messages")
def test_a_worker_that_dies_halfway_through_a_result_is_replaced(pool, tmp_path):
    assert pool._submit(exec, DIE_WHILE_SENDING.format(str(tmp_path / "died")))() is None
    assert (tmp_path / "died").exists()


def test_errors_come_back_and_a_deadly_job_is_given_up(pool):
    with pytest.raises(FileNotFoundError):
        pool._submit(os.stat, "absent")()
    with pytest.raises(SceneError, match="keep dying"):
        pool._submit(os._exit, 1)()


def test_closing_does_not_wait_for_a_slow_job(pool):
    pool._submit(abs, 0)()
    pool._submit(time.sleep, 100)
    time.sleep(0.2)
    start = time.monotonic()
    pool.close()
    assert time.monotonic() - start < 50
