"""Carries out an order from beginning to end."""

import os
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from scenegraph.batch.crew import Crew
from scenegraph.batch.delivery import Delivery
from scenegraph.batch.jobs import Shot
from scenegraph.batch.order import Order
from scenegraph.batch.plan import Plan
from scenegraph.batch.resume import Leftovers, description_of, is_finished
from scenegraph.batch.tally import Tally
from scenegraph.files import scratch_prefix
from scenegraph.output.coco import CocoImage, write_coco
from scenegraph.problems import Problem


def run(order: Order, crew: Crew, tally: Tally) -> None:
    """A fault of one input goes to the `tally`, and the rest go on. One that stops them all is raised."""
    plan = Plan(order, crew, tally)
    if plan.frame_count == 0:
        return
    plan.check_names()
    plan.automatic_antialias = crew.automatic_antialias(order.backend)
    tally.begin("rendering", "frame", plan.frame_count)
    with closing(Delivery(tally)) as delivery:
        for shot, finish in crew.draw(_shots_to_draw(plan, tally, delivery)):
            delivery.add(shot, finish)
        delivery.wait()
    if order.coco and tally.written + tally.kept:
        if not plan.labels:
            tally.note([Problem("no node has a 'label', so the COCO file has no annotations.", severity="warning")])
        with suppress(OSError):
            for scratch in order.coco.parent.glob(f"{scratch_prefix(order.coco)}*.part") if order.resume else ():
                scratch.unlink()
        write_coco(order.coco, plan.labels, _coco_images(plan, order.coco.parent))


def _shots_to_draw(plan: Plan, tally: Tally, delivery: Delivery) -> Iterator[Shot]:
    leftovers = Leftovers()
    for shot in plan.first_shots():
        frames = shot.timeline.frames if shot.product.movie else 1
        if plan.order.resume:
            leftovers.clear(shot)
            if is_finished(shot):
                tally.kept += 1
                tally.advance(frames, skipped=True)
                continue
        yield shot
        for index in range(1, frames):
            if delivery.abandoned == shot.path:
                tally.advance(frames - index, skipped=True)
                break
            yield replace(shot, index=index)


def _coco_images(plan: Plan, folder: Path) -> Iterator[CocoImage]:
    """Read back from each picture's JSON, so that a resumed batch gives the same file as an unbroken one."""
    for number, shot in enumerate(plan.first_shots(), 1):
        if entries := description_of(shot):
            name = shot.path.absolute()
            with suppress(ValueError):  # on another drive
                name = Path(os.path.relpath(shot.path, folder))
            yield CocoImage(number, name.as_posix(), entries["size"], entries["annotations"])
