"""Compiles the render settings of a file and of a call."""

import re
from typing import Any

from scenegraph.assets.images import Image
from scenegraph.assets.photograph import FITS, Photograph
from scenegraph.document.backgrounds import PhotographSpec, names_image
from scenegraph.document.fields import Value
from scenegraph.document.settings import ANTIALIASING, COLOR_SPACES, ENGINES, TONE_MAPPINGS, VIEWS, RenderSpec, ViewSpec
from scenegraph.document.spec import Spec
from scenegraph.document.switches import SwitchSpec
from scenegraph.expansion.context import Context
from scenegraph.expressions import kinds
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.terms import constant
from scenegraph.graph.looks import LOOKS
from scenegraph.graph.settings import Settings, Tracing
from scenegraph.problems import AlreadyReported, Fault

_DOTTED_NAME = re.compile(r"\w+(\.\w+)+")
_WORDS = {"look": tuple(LOOKS), "antialias": ANTIALIASING, "color_space": COLOR_SPACES, "tone_mapping": TONE_MAPPINGS}


def compile_settings(context: Context, spec: RenderSpec | None, base: Settings) -> Settings:
    """`base` with the keys of `spec` in place of its own. Faults go into the context's report."""
    settings = base.copy()
    if spec is None:
        return settings
    if isinstance(spec.background, PhotographSpec) and _is_own_field(written := spec.written["background"], context):
        spec = spec.model_copy(update={"background": Value(written, kinds.COLOR, None)})
    if spec.camera is not None:
        settings.view = None
    if spec.background is not None and "environment.background" in settings.terms:
        settings.terms["environment.background"] = constant(0), settings.terms["environment.background"][1]
    for key in sorted(spec.model_fields_set - {"seed", "faulty"}):
        with context.reporting(spec.place(key)):
            _compile(context, spec, key, settings)
    return settings


def _is_own_field(written: Any, context: Context) -> bool:
    """Whether text such as `theme.png` reads an entry of the author's own mapping, and so names no file."""
    if (
        not isinstance(written, str)
        or not _DOTTED_NAME.fullmatch(written)
        or written.split(".")[0] not in context.scope
    ):
        return False
    try:
        context.scope.evaluate(written, "render.background")
    except (Fault, AlreadyReported):
        return False
    return True


def _compile_photograph(context: Context, spec: PhotographSpec, compiler: Compiler, settings: Settings) -> None:
    image = spec.file
    if not isinstance(image, Image):
        name, folder = compiler.text(image), image.folder
        if album := context.library.album(name, folder):
            picked = album[int(compiler.untyped("random()", ".album").value[0] * len(album))]
            name, folder = f"./{picked.name}", picked.parent
        image = context.library.image(name, folder)
    settings.photograph, settings.photograph_location = (
        Photograph(image, compiler.word(spec.fit, FITS)),
        compiler.location,
    )


def _compile(context: Context, spec: RenderSpec, key: str, settings: Settings) -> None:
    value: Any = getattr(spec, key)
    compiler = Compiler(context.scope, f"render.{key}", spec.place(key))

    def animate(owner: Spec, name: str, prefix: str = "") -> None:
        settings.terms[prefix + name] = (
            context.term(owner, name, context.scope, f"render.{prefix}"),
            context.field(owner, name),
        )

    if key in _WORDS:
        setattr(settings, key, compiler.word(value, _WORDS[key]))
    elif key == "engine":
        settings.engine, settings.engine_location = compiler.word(value, ENGINES), spec.place(key)
    elif key in Tracing._fields:
        number: Any = context.term(spec, key, context.scope, "render.").value[0]
        settings.tracing = settings.tracing._replace(**{key: type(Tracing._field_defaults[key])(number)})
        if key == "samples":
            settings.has_samples, settings.samples_location = True, spec.place(key)
    elif key == "camera":
        settings.camera, settings.camera_location = compiler.text(value), spec.place(key)
    elif key == "view" and isinstance(value, ViewSpec):
        settings.view = "perspective"
        for name in ("azimuth", "elevation"):
            animate(value, name)
    elif key == "view":
        settings.view = compiler.word(value, VIEWS)
    elif isinstance(value, PhotographSpec):
        _compile_photograph(context, value, compiler, settings)
    elif key == "background":
        if isinstance(value.written, str) and any(map(names_image, compiler.untyped(value.written).value)):
            raise Fault(f'to use the file that this names, write "${{{value.written}}}".')
        settings.photograph = None
        animate(spec, key)
    elif key == "environment":
        settings.environment = context.library.environment(compiler.text(value.file), value.file.folder)
        for name in ("intensity", "rotate", "background"):
            animate(value, name, "environment.")
    elif isinstance(value, SwitchSpec):
        for name in value.given:
            animate(value, name, f"{key}.")
    elif key == "exposure":
        settings.auto_exposure = (
            isinstance(written := spec.written[key], str) and written == "auto" not in context.scope
        )
        if not settings.auto_exposure:
            animate(spec, key)
    elif key == "overlay":
        from scenegraph.expansion.text import compile_overlays

        compile_overlays(context, value, settings)
    elif key == "labels":
        settings.labels, settings.labels_location = value, spec.place(key)
    elif key == "size":
        width, height = context.term(spec, key, context.scope, "render.").value[0]
        settings.size = int(width), int(height)
    elif key in ("duration", "fps", "pixel_ratio"):
        setattr(settings, key, float(context.term(spec, key, context.scope, "render.").value[0]))
        if key == "pixel_ratio":
            settings.pixel_ratio_location = spec.place(key)
    else:
        animate(spec, key)
