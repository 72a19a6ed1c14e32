"""Shows that a picture's cost and a batch's memory do not grow with the size of the batch.

    python benchmarks/batch_cost.py [--counts 1000 10000] [--size 128x96] [--workers 1] [--scene FILE]

Each count is one run of the real command on a small random scene, with ids, JSON and a COCO file.
It needs Linux or macOS.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCENE = Path(__file__).resolve().with_name("scatter.yaml")
_RSS_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def measure(scene: Path, count: int, size: str, workers: int) -> tuple[float, float, float, float]:
    """Seconds for the command, on the clock and of processor time; seconds between pictures; and peak MB."""
    with tempfile.TemporaryDirectory() as folder:
        options = f"--seeds 0..{count - 1} --size {size} --workers {workers} --outputs color,id --coco coco.json -q"
        words = [
            sys.executable,
            "-m",
            "scenegraph",
            "render",
            str(scene.resolve()),
            "-o",
            "{seed}.png",
            *options.split(),
        ]
        start = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        written = [path.stat().st_mtime for path in Path(folder).glob("*.png")]
        if process.returncode or len(written) != count:
            sys.exit(f"the batch of {count} failed")
    step = (max(written) - min(written)) / (count - 1)
    return seconds, usage.ru_utime + usage.ru_stime, step, usage.ru_maxrss / _RSS_UNITS_PER_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--counts", type=int, nargs="+", default=[1000, 10000])
    parser.add_argument("--size", default="128x96")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--scene", type=Path, default=SCENE)
    given = parser.parse_args()
    if min(given.counts) < 2:
        parser.error("each count must be 2 or more")
    print("| pictures | seconds | processor ms a picture | ms a picture, while drawing | peak MB |")
    print("| --- | --- | --- | --- | --- |")
    for count in given.counts:
        seconds, worked, step, megabytes = measure(given.scene, count, given.size, given.workers)
        cells = f"{count:,} | {seconds:.1f} | {1000 * worked / count:.1f} | {1000 * step:.1f} | {megabytes:.0f}"
        print(f"| {cells} |", flush=True)


if __name__ == "__main__":
    main()
