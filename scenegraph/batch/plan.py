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
from scenegraph.batch.jobs import CheckJob, DrawJob, Facts, SceneFile
from scenegraph.batch.labels import Label, numbered
from scenegraph.batch.name_check import check_names
from scenegraph.batch.names import OWN_FIELDS, Typed
from scenegraph.batch.order import MOST_PICTURES, Order, Variant
from scenegraph.batch.reporter import Reporter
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


def _seed(variant: Variant, facts: Facts) -> int | None:
    return facts.seed if variant.seed is None else variant.seed


class Plan:
    """Making one expands every variant, since cameras, durations, labels and assets may all depend on the variant."""

    def __init__(self, order: Order, executor: Executor, reporter: Reporter) -> None:
        self.order = order
        self.automatic_antialias = "auto"
        scenes = [
            SceneFile(secrets.token_hex(8), path.absolute(), order.root, order.up, order.strict) for path in order.files
        ]
        self._facts: dict[SceneFile, list[Facts | None]] = {scene: [] for scene in scenes}
        labels: set[Label] = set()
        distinct: dict[Facts | None, Facts | None] = {}
        self.frame_count = 0
        reporter.begin("checking", "scene", len(scenes) * order.variant_count)
        for job, found in executor.check(chain.from_iterable(map(self._check_jobs, scenes))):
            labels |= found.labels
            for variant, (facts, problems) in zip(job.variants, found.variants, strict=True):
                self._facts[job.scene].append(distinct.setdefault(facts, facts))
                reporter.note(problems, _describe(job.scene, variant))
                if facts is not None:
                    self._count(job.scene, facts, reporter)
            reporter.advance(len(job.variants))
        self.labels = numbered(labels if order.product.described else ())
        self._digests = {token: inputs.digest for token, inputs in executor.inputs.items()}
        self._inputs = {path for inputs in executor.inputs.values() for path in inputs.digests}

    def _check_jobs(self, scene: SceneFile) -> Iterator[CheckJob]:
        variants, named = self.order.variants(), frozenset(self.order.name.fields.difference(OWN_FIELDS))
        yield CheckJob(scene, self.order.options, (next(variants),), named, True)
        while some := tuple(islice(variants, _VARIANTS_PER_CHECK)):
            yield CheckJob(scene, self.order.options, some, named, False)

    def _count(self, scene: SceneFile, facts: Facts, reporter: Reporter) -> None:
        self.frame_count += len(facts.cameras) * facts.timeline.frames
        if self.frame_count > MOST_PICTURES:
            raise SceneError(f"the batch has more than the limit of {MOST_PICTURES:,} frames. Split it up.")
        if self.order.options.sequence and facts.timeline.duration == 0:
            reporter.note([problem_at(place_of(display_name(scene.path)), _STILL, "warning")])

    def _files(self) -> Iterator[tuple[SceneFile, Variant, Facts, CameraChoice, int, Path]]:
        order = self.order
        for scene, all_facts in self._facts.items():
            for variant, facts in zip(order.variants(), all_facts, strict=True):
                if facts is None:
                    continue
                for camera in facts.cameras:
                    for index in range(1 if order.product.movie else facts.timeline.frames):
                        own = zip(OWN_FIELDS, (scene.path.stem, index, _seed(variant, facts), camera.name), strict=True)
                        values = {**dict(facts.defaults), **variant.params, **{k: Typed(str(v), v) for k, v in own}}
                        try:
                            path = order.name.fill(values)
                        except Fault as fault:
                            raise error_at(place_of(order.name.text), str(fault)) from None
                        yield scene, variant, facts, camera, index, path

    def first_jobs(self) -> Iterator[DrawJob]:
        """The job of each picture, and the first of each movie."""
        order, product = self.order, self.order.product
        for scene, variant, facts, camera, index, path in self._files():
            options = order.options
            if facts.antialias == "auto":
                options = replace(options, settings={**options.settings, "antialias": self.automatic_antialias})
            if product.described:
                options = replace(options, settings={**options.settings, "labels": self.labels})
            # Only what shapes this file counts, so that a batch can be made longer and resumed.
            settings = sorted((key, value) for key, value in options.settings.items() if key not in ("duration", "fps"))
            moment = options.start, index / facts.timeline.fps, options.turntable
            extent = facts.timeline if product.movie or options.turntable else None
            source = __version__, self._digests[scene.token], sorted(variant.values.items()), _seed(variant, facts)
            recipe = ascii((source, settings, camera.path, moment, extent, order.up))
            stamp = f"scenegraph-{hashlib.sha256(recipe.encode()).hexdigest()[:32]}"
            yield DrawJob(scene, options, variant, camera, index, facts.timeline, product, order.backend, path, stamp)

    def _paths(self) -> Iterator[Path]:
        yield from [self.order.coco] if self.order.coco else []
        for *_, path in self._files():
            yield from self.order.product.paths(path).values()

    def check_names(self) -> None:
        check_names(self._paths, self._inputs, self._clash_advice())

    def _clash_advice(self) -> str:
        order = self.order
        varying = {name: len(values) > 1 for name, values in order.params.items()} | {
            "scene": len(order.files) > 1,
            "seed": sum(map(len, order.seeds)) > 1,
            "camera": order.options.all_cameras,
        }
        missing = [f"{{{name}}}" for name, varies in varying.items() if varies and name not in order.name.fields]
        if missing:
            return f"Put {' and '.join(missing)} in the name that -o gives."
        return "Look for a file, a seed or a value that is given twice, or two that are spelled alike."
