"""Shows a scene in scenegraph's viewer, which is a page in the browser."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NoReturn

from scenegraph.pyrender.attributes import instance_of
from scenegraph.pyrender.scene import Scene
from scenegraph.pyrender.uncovered import refuse

_RENDER_FLAGS: dict[str, Any] = {
    **dict.fromkeys(("flip_wireframe", "all_wireframe", "all_solid", "shadows"), False),
    **dict.fromkeys(("vertex_normals", "face_normals"), False),
    "cull_faces": True,
    "point_size": 1.0,
}
_VIEWER_FLAGS: dict[str, Any] = {
    **dict.fromkeys(("use_raymond_lighting", "use_direct_lighting", "show_world_axis", "show_mesh_axes"), False),
    "lighting_intensity": 3.0,
    "refresh_rate": 30.0,
    "window_title": "Scene Viewer",
}
# These may only be given the values that ask for nothing.
_UNCOVERED_FLAGS: dict[str, Any] = {
    **dict.fromkeys(("mouse_pressed", "rotate", "record", "fullscreen"), False),
    **dict.fromkeys(("rotate_rate", "rotate_axis", "view_center", "caption", "save_directory"), None),
    "use_perspective_cam": True,
}
_COVERED = f"The viewer's page has controls of its own, and takes: {', '.join(_RENDER_FLAGS | _VIEWER_FLAGS)}."


def _check(flags: Mapping[str, Any]) -> None:
    for name, value in flags.items():
        if name not in _RENDER_FLAGS | _VIEWER_FLAGS and value is not _UNCOVERED_FLAGS.get(name, ...):
            refuse(f"the Viewer's flag '{name}'", _COVERED)


class Viewer:
    """Opens scenegraph's viewer on the scene, with scenegraph's own shading. It needs the `view` extra.

    Args:
        scene: What to show. The view starts from its main camera, if it has one.
        viewport_size: The picture's width and height.
        render_flags: A dict of `flip_wireframe`, `all_wireframe`, `all_solid`, `shadows`, `vertex_normals`,
            `face_normals`, `cull_faces` and `point_size`.
        viewer_flags: A dict of `use_raymond_lighting` and `use_direct_lighting`, which put the viewer's lights in
            place of the scene's, with their `lighting_intensity`; `show_world_axis`, `show_mesh_axes`, `refresh_rate`
            and `window_title`.
        registered_keys: Not covered.
        run_in_thread: Whether to return at once, and follow the edits that are made under `render_lock`.
            Otherwise the call waits for Ctrl-C or the page's Close button.
        **kwargs: Either kind of flag.

    Raises:
        NotImplementedError: A flag is not covered.
        scenegraph.SceneError: The extra is not installed.
    """

    def __init__(
        self,
        scene: Scene,
        viewport_size: tuple[int, int] | None = None,
        render_flags: Mapping[str, Any] | None = None,
        viewer_flags: Mapping[str, Any] | None = None,
        registered_keys: Mapping[str, Any] | None = None,
        run_in_thread: bool = False,
        **kwargs: Any,
    ) -> None:
        from scenegraph.pyrender.mirror import Mirror
        from scenegraph.viewer.handle import view

        if registered_keys:
            refuse("the Viewer's registered_keys", _COVERED)
        _check(given := {**(render_flags or {}), **(viewer_flags or {}), **kwargs})
        self.scene, self.run_in_thread = instance_of(Scene)(scene), run_in_thread
        self.viewport_size = (640, 480) if viewport_size is None else viewport_size
        self.render_flags = {name: given.get(name, value) for name, value in _RENDER_FLAGS.items()}
        self.viewer_flags = {name: given.get(name, value) for name, value in (_VIEWER_FLAGS | _UNCOVERED_FLAGS).items()}
        self.registered_keys: dict[str, Any] = {}
        self.render_lock = threading.RLock()
        self._mirror = Mirror(scene, self.viewport_size)
        self._mirror.update(flags := self.render_flags | self.viewer_flags)
        lit_for_us = flags["use_raymond_lighting"] or flags["use_direct_lighting"]
        self._page = view(
            self._mirror.own,
            block=False,
            size=viewport_size,
            background=scene.bg_color[:3].clip(0, 1).tolist(),
            exposure=flags["lighting_intensity"] / _VIEWER_FLAGS["lighting_intensity"] if lit_for_us else None,
        )
        self._page._server._scene.name = str(flags["window_title"])
        print(f"Viewing the scene at {self._page.url}", flush=True)
        if run_in_thread:
            threading.Thread(target=self._follow, name="pyrender viewer", daemon=True).start()
        else:
            with self._page, suppress(KeyboardInterrupt):
                self._page.wait()

    def _follow(self) -> None:
        with self._page:
            while not self._page.wait(1 / self.viewer_flags["refresh_rate"]):
                with self.render_lock, self._page.lock:
                    _check(flags := self.render_flags | self.viewer_flags)
                    self._mirror.update(flags)

    @property
    def is_active(self) -> bool:
        """Whether the viewer is still open."""
        return not self._page.closed

    def close_external(self) -> None:
        """Closes the viewer."""
        self._page.close()

    close = close_external

    def save_gif(self, filename: str | None = None) -> NoReturn:
        refuse("Viewer.save_gif", "Pass the pictures of an OffscreenRenderer to scenegraph.write_video.")
