"""Every picture of a batch, worked out before any is drawn. It keeps only a reference for each take."""

import hashlib
import os
import secrets
import sys
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from scenegraph import __version__
from scenegraph.batch.crew import Crew
from scenegraph.batch.jobs import Facts, Script, Shot, Survey
from scenegraph.batch.names import OWN_FIELDS, Typed
from scenegraph.batch.order import MOST_PICTURES, Order, Take
from scenegraph.batch.shooting import Angle, numbered
from scenegraph.batch.tally import Tally
from scenegraph.files import display_name
from scenegraph.output.pictures import place_of
from scenegraph.problems import Fault, SceneError, error_at, problem_at

_TAKES_PER_SURVEY = 32
_STILL = "the scene has no duration, so the sequence is one frame. Add --duration or --turntable."


def describe(script: Script, take: Take) -> str:
    """A take, as the list of failures names it."""
    values = [f"{name}={typed.text}" for name, typed in take.params.items()]
    values += [] if take.seed is None else [f"seed {take.seed}"]
    return display_name(script.path) + (f" ({', '.join(values)})" if values else "")


class Plan:
    """Making one expands every take, since cameras, durations, labels and assets may all depend on the take."""

    def __init__(self, order: Order, crew: Crew, tally: Tally) -> None:
        self.order = order
        self.automatic_antialias = "auto"
        scripts = [Script(secrets.token_hex(8), path.absolute(), order.root, order.strict) for path in order.files]
        self._facts: dict[Script, list[Facts | None]] = {script: [] for script in scripts}
        labels: set[str] = set()
        distinct: dict[Facts | None, Facts | None] = {}
        self.frame_count = self.file_count = 0
        tally.begin("checking", "scene", len(scripts) * order.take_count)
        for job, findings in crew.survey(chain.from_iterable(map(self._surveys, scripts))):
            labels |= findings.labels
            for take, (facts, problems) in zip(job.takes, findings.takes, strict=True):
                self._facts[job.script].append(distinct.setdefault(facts, facts))
                tally.note(problems, describe(job.script, take))
                if facts is not None:
                    self._count(job.script, facts, tally)
            tally.advance(len(job.takes))
        self.labels = numbered(labels if order.product.described else ())
        self._digests = {token: inventory.digest for token, inventory in crew.inventories.items()}
        self._inputs = {_identity(path) for inventory in crew.inventories.values() for path in inventory.digests}

    def _surveys(self, script: Script) -> Iterator[Survey]:
        takes, named = self.order.takes(), frozenset(self.order.name.fields.difference(OWN_FIELDS))
        yield Survey(script, self.order.filming, (next(takes),), named, True)
        while some := tuple(islice(takes, _TAKES_PER_SURVEY)):
            yield Survey(script, self.order.filming, some, named, False)

    def _count(self, script: Script, facts: Facts, tally: Tally) -> None:
        frames = len(facts.angles) * facts.timeline.frames
        self.frame_count += frames
        self.file_count += len(facts.angles) if self.order.product.movie else frames
        if self.frame_count > MOST_PICTURES:
            raise SceneError(f"the batch has more than the limit of {MOST_PICTURES:,} frames. Split it up.")
        if self.order.filming.sequence and facts.timeline.duration == 0:
            tally.note([problem_at(place_of(display_name(script.path)), _STILL, "warning")])

    def _files(self) -> Iterator[tuple[Script, Take, Facts, Angle, int, Path]]:
        order = self.order
        for script, all_facts in self._facts.items():
            for take, facts in zip(order.takes(), all_facts, strict=True):
                if facts is None:
                    continue
                for angle in facts.angles:
                    for index in range(1 if order.product.movie else facts.timeline.frames):
                        seed = facts.seed if take.seed is None else take.seed
                        own = zip(OWN_FIELDS, (script.path.stem, index, seed, angle.name), strict=True)
                        values = {**dict(facts.defaults), **take.params, **{k: Typed(str(v), v) for k, v in own}}
                        try:
                            path = order.name.fill(values)
                        except Fault as fault:
                            raise error_at(place_of(order.name.text), str(fault)) from None
                        yield script, take, facts, angle, index, path

    def first_shots(self) -> Iterator[Shot]:
        """The shot of each picture, and the first of each movie."""
        order, product = self.order, self.order.product
        for script, take, facts, angle, index, path in self._files():
            filming = order.filming
            if facts.antialias == "auto":
                filming = replace(filming, settings={**filming.settings, "antialias": self.automatic_antialias})
            # Only what shapes this file counts, so that a batch can be made longer and resumed.
            settings = sorted((key, value) for key, value in filming.settings.items() if key not in ("duration", "fps"))
            moment = filming.start, index / facts.timeline.fps, filming.turntable
            extent = facts.timeline if product.movie or filming.turntable else None
            seed = facts.seed if take.seed is None else take.seed
            source = __version__, self._digests[script.token], sorted(take.values.items()), seed
            recipe = ascii((source, settings, angle.path, moment, extent, self.labels))
            stamp = f"scenegraph-{hashlib.sha256(recipe.encode()).hexdigest()[:32]}"
            yield Shot(
                script, filming, take, angle, index, facts.timeline, product, self.labels, order.backend, path, stamp
            )

    def _paths(self) -> Iterator[Path]:
        yield from [self.order.coco] if self.order.coco else []
        for *_, path in self._files():
            yield from self.order.product.paths(path).values()

    def check_names(self) -> None:
        """Refuses a name that two files would share, or that an input has. Only a hash of each name is kept."""
        hashes = array("q")
        for path in self._paths():
            if (identity := _identity(path)) in self._inputs:
                raise error_at(
                    place_of(path), "the scene reads this file, so it is not replaced. Name another with -o."
                )
            hashes.append(hash(identity))
        ordered = np.sort(hashes)
        repeated = set(ordered[1:][ordered[1:] == ordered[:-1]][:100].tolist())
        seen: set[str] = set()
        for path in self._paths() if repeated else ():
            if hash(identity := _identity(path)) in repeated:
                if identity in seen:
                    raise error_at(place_of(path), f"two outputs would share this name. {self._clash_advice()}")
                seen.add(identity)

    def _clash_advice(self) -> str:
        order = self.order
        varying = {name: len(values) > 1 for name, values in order.params.items()} | {
            "scene": len(order.files) > 1,
            "seed": sum(map(len, order.seeds)) > 1,
            "camera": order.filming.all_cameras,
        }
        missing = [f"{{{name}}}" for name, varies in varying.items() if varies and name not in order.name.fields]
        if missing:
            return f"Put {' and '.join(missing)} in the name that -o gives."
        return "Look for a file, a seed or a value that is given twice, or two that are spelled alike."


def _identity(path: Path) -> str:
    name = os.path.normpath(path.absolute())
    return name if sys.platform == "linux" else name.casefold()
