"""Records the draws of a pass, choosing for each batch the smallest shader that serves it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from scenegraph.assets.material import PARAMETERS, Material, Texture
from scenegraph.geometry.mesh import Mesh
from scenegraph.gpu.batches import Batch, Batches, has_surface_alpha
from scenegraph.gpu.bindings import Binding, Group, make_group
from scenegraph.gpu.culling import Draw, cluster_draws, visible_draws
from scenegraph.gpu.device import Attached, Device
from scenegraph.gpu.layouts import MATERIAL
from scenegraph.gpu.meshes import Piece, is_worth_clustering, upload_mesh
from scenegraph.gpu.pipelines import DEPTH_FORMAT, Output, PipelineKey, pipeline
from scenegraph.gpu.textures import texture_sampler, upload_image
from scenegraph.posing.snapshot import Snapshot

_RECORDINGS = 64
_LIGHTING_FLAGS = frozenset({"SHADOWS", "SKY", "SKY_PBR_ONLY", "AMBIENT", "MANY_LIGHTS", "NEUTRAL", "ACES"})


class Pass(NamedTuple):
    """`flags` holds one of COLOR, TRUTH and DEPTH_ONLY. `offsets` are the dynamic offsets of `group`."""

    flags: frozenset[str]
    constants: str
    output: Output
    group: Group
    offsets: tuple[int, ...]


class _Prepared(NamedTuple):
    pipeline: Any
    group: Group
    streams: tuple[str, ...]


class DrawRecorder:
    """Owns the meshes and images on the device."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self.uploads: Attached[Any] = Attached()
        self.draw_calls = 0

    def draw(self, encoder: Any, scene: Batches, meshes: list[Mesh], draws: Sequence[Draw], stage: Pass) -> None:
        """A recording is played again for as long as the draws stay the same, which costs Python next to nothing."""
        if not draws:
            return
        recorded = scene.recordings.get(stage)
        stamp = draws, meshes, [mesh.versions["positions"] for mesh in meshes]
        if recorded is None or recorded[0] != stamp:
            if len(scene.recordings) > _RECORDINGS:
                scene.recordings.clear()
            recorded = scene.recordings[stage] = stamp, *self._record(scene, meshes, draws, stage)
        encoder.execute_bundles([recorded[1]])
        self.draw_calls += recorded[2]

    def _record(self, scene: Batches, meshes: list[Mesh], draws: Sequence[Draw], stage: Pass) -> tuple[Any, int]:
        output = stage.output
        bundle = self.device.handle.create_render_bundle_encoder(
            color_formats=list(output.formats),
            depth_stencil_format=DEPTH_FORMAT if output.depth_test else None,
            sample_count=output.samples,
        )
        bundle.set_bind_group(0, stage.group.handle, list(stage.offsets))
        bundle.set_vertex_buffer(0, scene.placements)
        bundle.set_vertex_buffer(1, scene.tints)
        groups: dict[tuple[Binding, ...], Group] = {}
        last_pipeline = last_material = last_piece = None
        calls = 0
        for batch, first, count, cull, spans in draws:
            mesh = meshes[batch.mesh]
            key = (stage.flags, stage.constants, output, stage.group.signature, cull)
            if key not in batch.prepared:
                batch.prepared[key] = self._prepare(scene, batch, mesh, stage, cull, groups)
            prepared = batch.prepared[key]
            if prepared.pipeline is not last_pipeline:
                bundle.set_pipeline(last_pipeline := prepared.pipeline)
            if (prepared.group, batch.material_offset) != last_material:
                last_material = prepared.group, batch.material_offset
                bundle.set_bind_group(1, prepared.group.handle, [batch.material_offset])
            for piece in self._pieces(mesh, batch):
                if (piece, prepared.streams) != last_piece:
                    last_piece = piece, prepared.streams
                    for slot, name in enumerate(prepared.streams, 2):
                        bundle.set_vertex_buffer(slot, piece.stream(self.device, mesh, name))
                    bundle.set_index_buffer(piece.indices, piece.index_format)
                for start, triangles in ((0, piece.count),) if spans is None else spans:
                    bundle.draw_indexed(min(3 * triangles, piece.count - 3 * start), count, 3 * start, 0, first)
                    calls += 1
        return bundle.finish(), calls

    def _pieces(self, mesh: Mesh, batch: Batch) -> list[Piece]:
        one_sided = batch.solid and (batch.closed or not batch.material.double_sided)
        form = batch.material.wireframe and mesh.corners == 3, one_sided and is_worth_clustering(self.device, mesh)
        return self.uploads.get(mesh.positions, (id(mesh), form), lambda: upload_mesh(self.device, mesh, *form))

    def visible_draws(self, scene: Batches, snapshot: Snapshot) -> list[Draw]:
        draws = []
        for draw in visible_draws(scene, snapshot):
            mesh, clusters = snapshot.meshes[draw.batch.mesh], None
            if draw.cull and is_worth_clustering(self.device, mesh):
                clusters = self._pieces(mesh, draw.batch)[0].clusters
            draws += [draw] if clusters is None else cluster_draws(draw, clusters, scene, snapshot)
        return draws

    def _prepare(
        self,
        scene: Batches,
        batch: Batch,
        mesh: Mesh,
        stage: Pass,
        cull: bool,
        groups: dict[tuple[Binding, ...], Group],
    ) -> _Prepared:
        flags, streams, textures = _features(batch, mesh, stage.flags | {"FRONTS_ONLY"} if cull else stage.flags)
        bindings = [Binding("material", "Material", scene.materials, MATERIAL.dtype.itemsize)]
        constants = stage.constants if "LIT" in flags else ""
        for slot, texture in textures.items():
            view = self._view(batch.material, slot, texture, "SRGB" in flags)
            bindings.append(Binding(f"{slot}_image", "texture", view))
            bindings.append(Binding(f"{slot}_sampler", "sampler", texture_sampler(self.device, texture)))
            own_filter = int(self.device.software and texture.filter == "linear")
            constants += f"const {slot.upper()}_STYLE = vec2({texture.uv_set}, {own_filter});\n"
        if mesh.topology.floor is not None:
            constants += (
                f"const FLOOR_AXIS = {mesh.topology.floor.axis};\nconst FLOOR_COAT = {mesh.topology.floor.coat};\n"
            )
        if (key := tuple(bindings)) not in groups:
            groups[key] = make_group(self.device, key)
        signatures = (stage.group.signature, groups[key].signature)
        mirrored = batch.solid and batch.mirrored != ("FLIPPED" in flags)
        recipe = PipelineKey("surface.wgsl", flags, signatures, stage.output, streams, constants, cull, mirrored)
        return _Prepared(pipeline(self.device, recipe), groups[key], streams)

    def _view(self, material: Material, slot: str, texture: Texture, decode: bool) -> Any:
        srgb = decode and PARAMETERS[slot].kind == "color_map"
        weigh = slot == "texture" and not material.ignore_alpha and texture.image.translucent
        return self.uploads.get(
            texture.image, (srgb, weigh), lambda: upload_image(self.device, texture.image, srgb, weigh)
        )


def _features(
    batch: Batch, mesh: Mesh, wanted: frozenset[str]
) -> tuple[frozenset[str], tuple[str, ...], dict[str, Texture]]:
    """The shader flags, vertex streams and textures that a batch needs in a pass."""
    material, color = batch.material, "COLOR" in wanted
    lit = color and batch.solid and material.type != "unlit"
    alpha = has_surface_alpha(mesh, material)
    paints = color or alpha
    textures = material.textures if lit else {"texture": material.texture} if paints and material.texture else {}
    if mesh.uvs is None:
        textures.pop("normal_texture", None)
    normals = batch.solid and mesh.normals is not None and (lit or "TRUTH" in wanted)
    present = {
        "position": True,
        "other_end": not batch.solid and mesh.corners > 1,
        "normal": normals,
        "color": paints and mesh.colors is not None,
        "uv": bool(textures),
        "second_uv": any(texture.uv_set for texture in textures.values()),
        "tangent": normals and mesh.tangents is not None and "normal_texture" in textures,
    }
    features = {
        "LINES": present["other_end"],
        "ON_FLOOR": mesh.topology.floor is not None,
        "POINTS": mesh.corners == 1,
        "LIT": lit,
        material.type.upper(): lit,
        "NORMALS": normals,
        "VERTEX_COLORS": present["color"],
        "UV": present["uv"],
        "SECOND_UV": present["second_uv"],
        "TANGENTS": present["tangent"],
        "EMISSIVE": lit and batch.emissive,
        "SURFACE_ALPHA": alpha,
        "CUTOUT": material.alpha_cutoff is not None,
        "BLEND": batch.blends,
        "GLASS": lit and material.type == "pbr" and material.transmission > 0,
    }
    flags = {name for name, on in features.items() if on} | {slot.upper() for slot in textures}
    return (
        frozenset(flags | (wanted if lit else wanted - _LIGHTING_FLAGS)),
        tuple(n for n, on in present.items() if on),
        textures,
    )
