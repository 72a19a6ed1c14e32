"""`scenegraph doctor`."""

import platform
import time
from importlib.util import find_spec

import click

from scenegraph import __version__
from scenegraph.cli.options import adapter_options
from scenegraph.problems import DeviceError

_EXTRAS = {
    "video": ["av"],
    "view": ["uvicorn"],
    "cluster": ["distributed"],
    "robots": ["mujoco", "xacrodoc"],
    "cad": ["cascadio"],
    "trace": ["mitsuba", "pyoidn"],
}
_TRIAL = "{render: {size: [64, 64], view: front}, nodes: [{mesh: sphere, material: {type: unlit, color: red}}]}"


@click.command()
@adapter_options
def doctor(backend: str | None, adapter: str | None) -> None:
    """List the adapters, try a frame, and say what to install if it fails.

    \b
    Example:
      scenegraph doctor --backend opengl
    """
    from importlib.metadata import version

    from scenegraph.api.loading import loads
    from scenegraph.api.renderer import Renderer
    from scenegraph.gpu.adapters import describe, install_advice, list_adapters

    click.echo(
        f"scenegraph {__version__}, wgpu {version('wgpu')}, Python {platform.python_version()}, {platform.platform()}"
    )
    installed = (f"{extra} {'yes' if all(map(find_spec, modules)) else 'no'}" for extra, modules in _EXTRAS.items())
    click.echo(f"extras: {', '.join(installed)}")
    for number, found in enumerate(list_adapters()):
        click.echo(f"adapter: {describe(found.info)}, number {number}")
    start = time.perf_counter()
    with Renderer(backend=backend, adapter=adapter) as renderer:
        pixels = renderer.render(loads(_TRIAL)).color
        name = describe(renderer.device.adapter.info)
    seconds = time.perf_counter() - start
    if pixels[32, 32].tolist() != [255, 0, 0, 255] or pixels[0, 0].tolist() != [255] * 4:
        raise DeviceError(f"{name} drew a wrong picture. Try another with --backend or --adapter. {install_advice()}")
    if all(map(find_spec, _EXTRAS["trace"])):
        from scenegraph.tracing.variants import fastest_variant

        click.echo(f"path tracer: Mitsuba {version('mitsuba')}, {fastest_variant(afresh=True)}")
    click.echo(f"ok: {name} drew a test frame in {seconds:.2f} s")
