"""`scenegraph view`."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.cli.loading import LoadOptions, loading_options
from scenegraph.cli.messages import echo_stderr, print_problems
from scenegraph.cli.options import FILE, camera_options, given_settings, picture_options, time_option
from scenegraph.problems import Problem, SceneError
from scenegraph.viewer.launching import needing_extra, open_browser


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--port", type=click.IntRange(0, 65535), help="0 picks a free one. [default: 8737, or a free one if it is taken]"
)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--no-browser", is_flag=True, help="Print the address, but do not open it.")
@click.option("--window", is_flag=True, help="Use a plain native window in place of the browser.")
@time_option
@camera_options
@picture_options
@loading_options
def view(
    file: Path,
    port: int | None,
    host: str,
    no_browser: bool,
    window: bool,
    time: float | None,
    backend: str | None,
    adapter: str | None,
    loading: LoadOptions,
    **settings: Any,
) -> None:
    """See a scene live: turn it, play it, pick its nodes. Saving the file reloads it.

    \b
    Examples:
      scenegraph view scene.yaml
      scenegraph view robot.urdf --window
      scenegraph view scene.yaml --no-browser --port 8000
    """

    def report(problems: list[Problem]) -> None:
        print_problems(SceneError(problem for problem in problems if not loading.quiet or problem.severity == "error"))

    settings, choice = given_settings(**settings), AdapterChoice(backend, adapter)
    with suppress(KeyboardInterrupt), needing_extra():
        from scenegraph.viewer.controller import ViewController
        from scenegraph.viewer.live_scene import LiveScene

        scene = LiveScene(
            file, loading.root, loading.params, loading.seed, settings, loading.strict, report, loading.opening
        )

        if window:
            from scenegraph.gpu.window import NoWindow
            from scenegraph.viewer.window import show_window

            try:
                show_window(scene, lambda: ViewController(scene, choice, time or 0))
                return
            except NoWindow as reason:
                if not loading.quiet:
                    echo_stderr(f"notice: no window can be opened here ({reason}), so the browser is used.")

        from scenegraph.viewer.server import Server

        server = Server(scene, choice, time or 0, host, port)
        click.echo(server.url if loading.quiet else f"Viewing {file} at {server.url}\nPress Ctrl-C to stop.")
        if not no_browser:
            open_browser(server.url)
        server.run()
