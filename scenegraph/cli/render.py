"""`scenegraph render`."""

import threading
from contextlib import closing, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import click

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.cli.batch_options import batch_options, make_batch_spec
from scenegraph.cli.loading import LoadOptions, loading_options
from scenegraph.cli.messages import FAULT, echo_stderr
from scenegraph.cli.options import FILE, camera_options, picture_options, time_option
from scenegraph.cli.progress import Progress
from scenegraph.hints import missing_extra
from scenegraph.problems import DeviceError, SceneError

if TYPE_CHECKING:
    from scenegraph.batch.executor import Executor

_INTERRUPTED = 130


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option("--output", "-o", metavar="NAME", help="The file to write. [default: <stem>.png in the current folder]")
@time_option
@camera_options
@picture_options
@loading_options
@batch_options
@click.pass_context
def render(context: click.Context, /, loading: LoadOptions, **given: Any) -> None:
    """Draw scene or model files to pictures, video or ground truth.

    The output's ending picks PNG, JPEG, WebP, GIF, MP4 or WebM. Its name may hold {scene}, {frame:04d}, {seed},
    {camera}, {index} and any parameter. GIF, MP4, WebM and {frame} make a sequence, which starts at --time.
    '--camera all' draws through every camera.

    \b
    Examples:
      scenegraph render scene.yaml
      scenegraph render scene.yaml -o film.mp4 --duration 4
      scenegraph render duck.glb -o duck.gif --turntable --size 400x400
      scenegraph render scene.yaml --sweep count=4,8,12 -o "out/{count}.png"
      scenegraph render scene.yaml --outputs color,depth,id --preview
      scenegraph render dataset.yaml --seeds 0..999 -o "data/{seed}.png" --coco data/coco.json --workers 4
      scenegraph render dataset.yaml --seeds 0..999 --yolo data
    """
    from scenegraph.output.movies import check_encoder

    spec = make_batch_spec(loading, given)
    check_encoder(spec.output.ending)
    try:
        if not given["scheduler"] and (given["workers"] or 1) == 1:
            _open_device_in_background(spec.adapter)
        from scenegraph.batch.run import run

        with closing(Progress(loading.quiet)) as progress, closing(_executor(given, loading.quiet)) as executor:
            run(spec, executor, progress)
    except KeyboardInterrupt:
        echo_stderr("interrupted. Run the command again with --resume to finish.")
        context.exit(_INTERRUPTED)
    if progress.failed:
        context.exit(FAULT)


def _open_device_in_background(adapter: AdapterChoice) -> None:
    """The drivers start on another core while the scene loads. Drawing later waits for them, or meets their error."""
    from scenegraph.gpu.device import open_device

    def try_to_open() -> None:
        with suppress(DeviceError):
            open_device(adapter)

    threading.Thread(target=try_to_open, name="scenegraph-device").start()


def _executor(given: dict[str, Any], quiet: bool) -> "Executor":
    if given["scheduler"]:
        if find_spec("distributed") is None:
            raise SceneError(missing_extra("--scheduler", "cluster"))
        from scenegraph.batch.cluster import ClusterExecutor

        return ClusterExecutor(given["scheduler"], (lambda text: None) if quiet else echo_stderr)
    if (given["workers"] or 1) > 1:
        from scenegraph.batch.pool import PoolExecutor

        return PoolExecutor(given["workers"])
    from scenegraph.batch.executor import Executor

    return Executor()
