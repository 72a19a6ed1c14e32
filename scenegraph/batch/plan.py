"""Every picture of a batch, worked out before any is drawn. It keeps only a reference for each variant."""

import hashlib
import secrets
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from scenegraph import __version__
from scenegraph.batch.drawing import CameraChoice
from scenegraph.batch.executor import Executor
from scenegraph.batch.jobs import CheckJob, DrawJob, SceneFile, VariantInfo
from scenegraph.batch.labels import Label, numbered
from scenegraph.batch.name_check import check_names
from scenegraph.batch.names import INDEX, OWN_FIELDS, Argument
from scenegraph.batch.reporter import Reporter
from scenegraph.batch.spec import MAX_PICTURES, BatchSpec, Variant
from scenegraph.files import display_name
from scenegraph.output.pictures import place_of
from scenegraph.problems import Fault, SceneError, error_at, problem_at

_VARIANTS_PER_CHECK = 32
_STILL = "the scene has no duration, so the sequence is one frame. Give 'duration' under 'render', or add --turntable."


def _describe(scene: SceneFile, variant: Variant) -> str:
    """A variant, as the list of failures names it."""
    values = [f"{name}={typed.text}" for name, typed in variant.params.items()]
    values += [] if variant.seed is None else [f"seed {variant.seed}"]
    return display_name(scene.path) + (f" ({', '.join(values)})" if values else "")


def _seed(variant: Variant, info: VariantInfo) -> int | None:
    return info.seed if variant.seed is None else variant.seed


class Plan:
    """Making one expands every variant, since cameras, durations, labels and assets may all depend on the variant."""

    def __init__(self, spec: BatchSpec, executor: Executor, reporter: Reporter) -> None:
        self.spec = spec
        self.automatic_antialias = "auto"
        scenes = [
            SceneFile(secrets.token_hex(8), path.absolute(), spec.root, spec.opening, spec.strict)
            for path in spec.files
        ]
        self._variant_info: dict[SceneFile, list[VariantInfo | None]] = {scene: [] for scene in scenes}
        labels: set[Label] = set()
        distinct: dict[VariantInfo | None, VariantInfo | None] = {}
        self.frame_count = 0
        reporter.begin("checking", "scene", len(scenes) * spec.variant_count)
        for job, found in executor.check(chain.from_iterable(map(self._check_jobs, scenes))):
            labels |= found.labels
            for variant, (info, problems) in zip(job.variants, found.variants, strict=True):
                self._variant_info[job.scene].append(distinct.setdefault(info, info))
                reporter.note(problems, _describe(job.scene, variant))
                if info is not None:
                    self._count(job.scene, info, reporter)
            reporter.advance(len(job.variants))
        self.labels = numbered(labels if spec.output.has_sidecar else ())
        self._digests = {token: inputs.digest for token, inputs in executor.inputs.items()}
        self._inputs = {path for inputs in executor.inputs.values() for path in inputs.digests}

    def _check_jobs(self, scene: SceneFile) -> Iterator[CheckJob]:
        variants, named = self.spec.variants(), frozenset(self.spec.name.fields.difference(OWN_FIELDS))
        yield CheckJob(scene, self.spec.options, (next(variants),), named, True)
        while some := tuple(islice(variants, _VARIANTS_PER_CHECK)):
            yield CheckJob(scene, self.spec.options, some, named, False)

    def _count(self, scene: SceneFile, info: VariantInfo, reporter: Reporter) -> None:
        self.frame_count += len(info.cameras) * info.timeline.frames
        if self.frame_count > MAX_PICTURES:
            raise SceneError(f"the batch has more than the limit of {MAX_PICTURES:,} frames. Split it up.")
        if self.spec.options.sequence and info.timeline.duration == 0:
            reporter.note([problem_at(place_of(display_name(scene.path)), _STILL, "warning")])

    def _pictures(self) -> Iterator[tuple[SceneFile, Variant, VariantInfo, CameraChoice, int]]:
        for scene, infos in self._variant_info.items():
            for variant, info in zip(self.spec.variants(), infos, strict=True):
                if info is not None:
                    for camera in info.cameras:
                        for index in range(1 if self.spec.output.movie else info.timeline.frames):
                            yield scene, variant, info, camera, index

    def _files(self) -> Iterator[tuple[SceneFile, Variant, VariantInfo, CameraChoice, int, Path]]:
        name, layout = self.spec.name, self.spec.output.layout
        for number, (scene, variant, info, camera, index) in enumerate(self._pictures()):
            own = zip(OWN_FIELDS, (scene.path.stem, index, _seed(variant, info), camera.name), strict=True)
            values = {INDEX: Argument(str(number), number), **dict(info.defaults), **variant.params}
            try:
                path = (
                    layout.picture(number) if layout else name.fill(values | {k: Argument(str(v), v) for k, v in own})
                )
            except Fault as fault:
                raise error_at(place_of(name.text), str(fault)) from None
            yield scene, variant, info, camera, index, path

    def first_jobs(self) -> Iterator[DrawJob]:
        """The job of each picture, and the first of each movie."""
        spec, output = self.spec, self.spec.output
        extras = [name for name in ("amodal", "fixed_lights") if getattr(spec.options, name)]
        extras += [output.layout.option] if output.layout else []
        for number, (scene, variant, info, camera, index, path) in enumerate(self._files()):
            options = spec.options
            if info.antialias == "auto":
                options = replace(options, settings={**options.settings, "antialias": self.automatic_antialias})
            if output.has_sidecar:
                options = replace(options, settings={**options.settings, "labels": self.labels})
            # Only what shapes this file counts, so that a batch can be made longer and resumed.
            idle = ("duration",) if "flow" in output.outputs else ("duration", "fps")
            settings = sorted((key, value) for key, value in options.settings.items() if key not in idle)
            moment = options.start, index / info.timeline.fps, options.turntable
            extent = info.timeline if output.movie or options.turntable else None
            source = __version__, self._digests[scene.token], sorted(variant.values.items()), _seed(variant, info)
            identity = ascii(
                (source, settings, camera.path, moment, extent, spec.opening.up, *spec.opening.model.items(), *extras)
            )
            fingerprint = f"scenegraph-{hashlib.sha256(identity.encode()).hexdigest()[:32]}"
            yield DrawJob(
                scene, options, variant, camera, index, info.timeline, output, spec.adapter, path, fingerprint, number
            )

    def _paths(self) -> Iterator[Path]:
        for each in self.spec.output.formats:
            yield from each.index_files()
            yield from filter(each.may_write, self._inputs)
        for *_, path in self._files():
            yield from self.spec.output.paths(path).values()

    def check_names(self) -> None:
        check_names(self._paths, self._inputs, self._clash_advice())

    def _clash_advice(self) -> str:
        spec = self.spec
        varying = {name: len(values) > 1 for name, values in spec.params.items()} | {
            "scene": len(spec.files) > 1,
            "seed": sum(map(len, spec.seeds)) > 1,
            "camera": spec.options.all_cameras,
        }
        missing = [f"{{{name}}}" for name, varies in varying.items() if varies and name not in spec.name.fields]
        if missing and not spec.output.layout:
            return f"Put {' and '.join(missing)} in the name that -o gives."
        return "Look for a file, a seed or a value that is given twice, or two that are spelled alike."
