"""Records the draws of a pass as a render bundle, and owns the meshes and images that they use."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from scenegraph.assets.material import PARAMETERS, Material, Texture
from scenegraph.geometry.clusters import cluster
from scenegraph.gpu.batches import Batch, Batches
from scenegraph.gpu.bindings import Binding, Group, make_group
from scenegraph.gpu.culling import Draw, Faces, cluster_draws, visible_draws
from scenegraph.gpu.dashes import draw_dashed, write_phases
from scenegraph.gpu.device import Attached, Device
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.layouts import MATERIAL_BLOCK
from scenegraph.gpu.meshes import MeshBuffers, upload_topology
from scenegraph.gpu.pipelines import PipelineKey, pipeline
from scenegraph.gpu.targets import DEPTH_FORMAT
from scenegraph.gpu.textures import texture_sampler, upload_image
from scenegraph.gpu.variants import MeshPass, variant_of
from scenegraph.posing.view import View

_RECORDINGS = 64
_CLUSTERED_FROM = 50_000  # triangles
_FRAMES_BEFORE_CLUSTERING = 2  # a single picture would not earn back the time
# The material comes first, as Mesa 22's Vulkan driver crashes on a branch that reads a shader's fourth uniform buffer.
_MATERIAL_GROUP, _PASS_GROUP = 0, 1
_CULLED = {"front": "back", "back": "front", "both": "none"}


class RecordingKey(NamedTuple):
    """`offsets` are the dynamic offsets of `group`. A `flipped` lens reverses every winding."""

    mesh_pass: MeshPass
    group: Group
    offsets: tuple[int, ...]
    flipped: bool


class _Prepared(NamedTuple):
    pipeline: Any
    group: Group
    streams: tuple[str, ...]


class DrawRecorder:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.uploads: Attached[Any] = Attached()
        self.draw_calls = 0

    def draw(self, encoder: Any, scene: Batches, draws: Sequence[Draw], key: RecordingKey) -> None:
        """A recording is played again for as long as the draws stay the same, which costs Python next to nothing."""
        recorded = scene.recordings.get(key)
        if recorded is None or recorded[0] != draws:
            if len(scene.recordings) > _RECORDINGS:
                scene.recordings.clear()
            recorded = scene.recordings[key] = draws, *self._record(scene, draws, key)
        encoder.execute_bundles([recorded[1]])
        self.draw_calls += recorded[2]

    def _record(self, scene: Batches, draws: Sequence[Draw], key: RecordingKey) -> tuple[Any, int]:
        state, flags = key.mesh_pass.state, key.mesh_pass.flags
        bundle = self.device.handle.create_render_bundle_encoder(
            label=str(flags.name),
            color_formats=list(state.formats),
            depth_stencil_format=DEPTH_FORMAT if state.depth_test else None,
            sample_count=state.samples,
        )
        bundle.set_bind_group(_PASS_GROUP, key.group.handle, list(key.offsets))
        placements = scene.moving_placements if Flag.MOTION in key.mesh_pass.needs else scene.placements
        bundle.set_vertex_buffer(0, scene.world_placements if Flag.SHADOW_MAP in flags else placements)
        bundle.set_vertex_buffer(1, scene.tints)
        # A token stands for the pass, whose own hash would be worked out again for every batch.
        kind = self.device.shared((_Prepared, key.mesh_pass, key.group.signature, key.flipped), object)
        groups: dict[tuple[Binding, ...], Group] = {}
        last_pipeline = last_material = last_streams = None
        calls = 0
        for batch, first, count, faces, spans in draws:
            if (kind, faces) not in batch.prepared:
                batch.prepared[kind, faces] = self._prepare(scene, batch, key, faces, groups)
            prepared, buffers = batch.prepared[kind, faces], self._buffers(batch)
            if prepared.pipeline is not last_pipeline:
                bundle.set_pipeline(last_pipeline := prepared.pipeline)
            if (prepared.group, batch.material_offset) != last_material:
                last_material = prepared.group, batch.material_offset
                bundle.set_bind_group(_MATERIAL_GROUP, prepared.group.handle, [batch.material_offset])
            for piece in buffers.pieces:
                if (buffers, piece, prepared.streams) != last_streams:
                    last_streams = buffers, piece, prepared.streams
                    for slot, name in enumerate(prepared.streams, 2):
                        if name != "dash_phase":
                            bundle.set_vertex_buffer(slot, buffers.stream(batch.mesh, piece, name))
                    bundle.set_index_buffer(piece.indices, piece.index_format)
                if batch.dashed:
                    slot = 2 + prepared.streams.index("dash_phase")
                    calls += draw_dashed(bundle, slot, batch, piece, range(first, first + count))
                    continue
                for start, triangles in ((0, piece.count),) if spans is None else spans:
                    bundle.draw_indexed(min(3 * triangles, piece.count - 3 * start), count, 3 * start, 0, first)
                    calls += 1
        return bundle.finish(label=str(flags.name)), calls

    def _buffers(self, batch: Batch) -> MeshBuffers:
        mesh, wireframe = batch.mesh, batch.material.wireframe and batch.mesh.corners == 3

        def make() -> MeshBuffers:
            owner = mesh if wireframe else mesh.topology  # which edges a wireframe shows depends on the vertices
            pieces = self.uploads.get(owner, upload_topology, lambda: upload_topology(self.device, mesh, wireframe))
            return MeshBuffers(self.device, pieces, mesh.versions["positions"])

        return self.uploads.get(mesh, (MeshBuffers, wireframe), make)

    def refresh_meshes(self, scene: Batches) -> None:
        """Sends the vertex streams that have changed."""
        for batch in scene.batches:
            if batch.mesh.dynamic:
                if batch.material.wireframe and self._buffers(batch).version != batch.mesh.versions["positions"]:
                    self.uploads.forget(batch.mesh)
                    scene.recordings.clear()
                self._buffers(batch).refresh(batch.mesh)

    def refresh_dashes(self, scene: Batches, view: View) -> None:
        for batch in scene.batches:
            for piece in self._buffers(batch).pieces if batch.dashed else ():
                write_phases(self.device, view, batch, piece, scene.order[batch.first : batch.first + batch.count])

    def visible_draws(self, scene: Batches, view: View) -> list[Draw]:
        draws = visible_draws(scene, view)
        if not self.device.software:  # a GPU gets through vertices faster than Python could choose among them
            return draws
        return [part for draw in draws for part in self._clustered(draw, scene, view)]

    def _clustered(self, draw: Draw, scene: Batches, view: View) -> list[Draw]:
        mesh = draw.batch.mesh
        if len(mesh.indices) < _CLUSTERED_FROM or draw.faces == "both" or mesh.dynamic:
            return [draw]
        buffers = self._buffers(draw.batch)
        buffers.frames_drawn += draw.faces == "front"
        if buffers.frames_drawn <= _FRAMES_BEFORE_CLUSTERING or not isinstance(buffers.pieces[0].source, slice):
            return [draw]
        buffers.clusters = buffers.clusters or cluster(mesh.positions, mesh.indices)
        return cluster_draws(draw, buffers.clusters, scene, view)

    def _prepare(
        self, scene: Batches, batch: Batch, key: RecordingKey, faces: Faces, groups: dict[tuple[Binding, ...], Group]
    ) -> _Prepared:
        taken = sum(kind in ("texture", "depth", "floats", "words") for _, kind in key.group.signature)
        variant = variant_of(batch, key.mesh_pass, self.device.software, self.device.max_textures - taken)
        bindings = [Binding("material", MATERIAL_BLOCK.name, scene.materials, MATERIAL_BLOCK.dtype.itemsize)]
        for slot, texture in variant.textures.items():
            image = self._image(batch.material, slot, texture, Flag.SRGB in variant.flags)
            bindings.append(Binding(f"{slot}_image", "texture", image))
            bindings.append(Binding(f"{slot}_sampler", "sampler", texture_sampler(self.device, texture)))
        if (bound := tuple(bindings)) not in groups:
            groups[bound] = make_group(self.device, bound)
        wanted = PipelineKey(
            "mesh_vertex",
            "mesh_fragment",
            variant.flags,
            variant.generated,
            (groups[bound].signature, key.group.signature),
            key.mesh_pass.state,
            variant.streams,
            _CULLED[faces],
            "cw" if batch.solid and batch.mirrored != key.flipped else "ccw",
        )
        return _Prepared(pipeline(self.device, wanted), groups[bound], variant.vertex_streams)

    def _image(self, material: Material, slot: str, texture: Texture, decode: bool) -> Any:
        srgb = decode and PARAMETERS[slot].kind == "color_map"
        weigh = slot == "texture" and not material.ignore_alpha and texture.image.translucent
        # Rounded, so that a cutoff which changes with time does not make a copy of the image for every frame.
        cutoff = round(16 * material.alpha_cutoff) / 16 if weigh and material.alpha_cutoff else None
        form = srgb, weigh, cutoff
        return self.uploads.get(
            texture.image, (upload_image, form), lambda: upload_image(self.device, texture.image, *form)
        )
