"""Hands each key of a node to the module that compiles it."""

from scenegraph.document.nodes import NodeSpec
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expansion.lights_cameras import set_camera, set_light
from scenegraph.expansion.materials import set_material
from scenegraph.expansion.meshes.building import set_mesh
from scenegraph.expansion.placement import place
from scenegraph.expansion.sections import set_section


def configure(context: Context, copies: Copies, spec: NodeSpec) -> None:
    """Applies the keys that leave the hierarchy as it is."""
    place(context, copies, spec)
    for key, setter in (("mesh", set_mesh), ("light", set_light), ("camera", set_camera)):
        if (choice := getattr(spec, key)) is not None and context.can_look_up(choice):
            with context.reporting(spec.place(key)):
                setter(context, copies, choice)
    if spec.material is not None and context.can_look_up(getattr(spec.material, "extends", spec.material)):
        with context.reporting(spec.place("material")):
            set_material(context, copies, spec.material, spec.place("material"))
    if spec.label is not None:
        with context.reporting(spec.place("label")):
            for group, filled in by_text(copies, {"label": spec.label}):
                context.tree.put("label", group.rows, str(filled["label"]))
    if spec.visible is not None:
        context.drive(copies, spec, "visible")
    if spec.cast_shadow is not None:
        context.tree.mark("has_cast_shadow", copies.rows, 1)
        context.drive(copies, spec, "cast_shadow")
    if spec.section is not None:
        set_section(context, copies, spec.section)
    if spec.text is not None or spec.trail is not None:
        from scenegraph.expansion.text import set_caption, set_trail

        for key, annotate in (("text", set_caption), ("trail", set_trail)):
            if (choice := getattr(spec, key)) is not None:
                with context.reporting(spec.place(key)):
                    annotate(context, copies, choice)
