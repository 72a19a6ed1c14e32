"""Runs a batch from beginning to end."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from scenegraph.batch.executor import Executor
from scenegraph.batch.jobs import DrawJob
from scenegraph.batch.plan import Plan
from scenegraph.batch.reporter import Reporter
from scenegraph.batch.resume import ScratchCleaner, is_finished, read_sidecar, stale_sidecars
from scenegraph.batch.spec import BatchSpec
from scenegraph.batch.writer import Writer
from scenegraph.hints import listing
from scenegraph.output.coco import CocoImage, write_coco
from scenegraph.output.pictures import place_of
from scenegraph.problems import Problem, problem_at


def run(spec: BatchSpec, executor: Executor, reporter: Reporter) -> None:
    """A fault of one input goes to the `reporter`, and the rest go on. One that stops them all is raised."""
    plan = Plan(spec, executor, reporter)
    if plan.frame_count == 0:
        return
    plan.check_names()
    plan.automatic_antialias = executor.automatic_antialias(spec.adapter)
    reporter.begin("rendering", "frame", plan.frame_count)
    with closing(Writer(reporter)) as writer:
        for job, finish in executor.draw(_jobs_to_draw(plan, reporter, writer)):
            writer.add(job, finish)
        writer.wait()
    if spec.coco and reporter.written + reporter.kept:
        if not plan.labels:
            reporter.note([Problem("no node has a 'label', so the COCO file has no annotations.", severity="warning")])
        if spec.resume:
            ScratchCleaner().clear([spec.coco])
        write_coco(spec.coco, plan.labels, _coco_images(plan, spec.coco.parent))
        reporter.wrote([spec.coco])


def _jobs_to_draw(plan: Plan, reporter: Reporter, writer: Writer) -> Iterator[DrawJob]:
    cleaner = ScratchCleaner()
    for job in plan.first_jobs():
        frames = job.timeline.frames if job.output.movie else 1
        if plan.spec.resume:
            cleaner.clear(job.output.paths(job.path).values())
            if is_finished(job):
                reporter.kept += 1
                reporter.advance(frames, skipped=True)
                continue
        if stale := stale_sidecars(job):
            message = f"{listing(stale)} files from an earlier run are left here, and may not match the new pictures."
            reporter.note([problem_at(place_of(job.path.parent), message, "warning")])
        yield job
        for index in range(1, frames):
            if writer.abandoned == job.path:
                reporter.advance(frames - index, skipped=True)
                break
            yield replace(job, index=index)


def _coco_images(plan: Plan, folder: Path) -> Iterator[CocoImage]:
    """Read back from each picture's JSON, so that a resumed batch gives the same file as an unbroken one."""
    for number, job in enumerate(plan.first_jobs(), 1):
        if entries := read_sidecar(job):
            yield CocoImage(number, _name_from(folder, job.path), entries["size"], entries["annotations"])


def _name_from(folder: Path, picture: Path) -> str:
    """How `picture` is reached from `folder`, with forward slashes."""
    try:
        name = Path(os.path.relpath(picture, folder))
        if (folder / name).resolve() != picture.resolve():  # ".." leads elsewhere from inside a link
            name = Path(os.path.relpath(picture.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        name = picture.absolute()
    return name.as_posix()
