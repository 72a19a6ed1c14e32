"""Runs a batch from beginning to end."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from scenegraph.batch.executor import Executor
from scenegraph.batch.formats.base import Entries, Finished
from scenegraph.batch.jobs import DrawJob
from scenegraph.batch.plan import Plan
from scenegraph.batch.reporter import Reporter
from scenegraph.batch.resume import ScratchCleaner, clear_scratch_below, is_finished, read_sidecar, stale_sidecars
from scenegraph.batch.spec import BatchSpec
from scenegraph.batch.writer import Writer
from scenegraph.hints import listing
from scenegraph.output.pictures import place_of
from scenegraph.problems import Problem, problem_at


def run(spec: BatchSpec, executor: Executor, reporter: Reporter) -> None:
    """A fault of one input goes to the `reporter`, and the rest go on. One that stops them all is raised."""
    plan = Plan(spec, executor, reporter)
    if plan.frame_count == 0:
        return
    plan.check_names()
    plan.automatic_antialias = executor.automatic_antialias(spec.adapter)
    if spec.resume and spec.output.layout:
        clear_scratch_below(spec.output.layout.path)
    reporter.begin("rendering", "frame", plan.frame_count)
    with closing(Writer(reporter)) as writer:
        for job, finish in executor.draw(_jobs_to_draw(plan, reporter, writer)):
            writer.add(job, finish)
        writer.wait()
    if reporter.written + reporter.kept:
        _write_indexes(plan, executor, reporter)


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


def _write_indexes(plan: Plan, executor: Executor, reporter: Reporter) -> None:
    def pictures() -> Iterator[tuple[DrawJob, Entries]]:
        return ((job, entries) for job in plan.first_jobs() if (entries := read_sidecar(job)))

    def warn(message: str) -> None:
        reporter.note([Problem(message, severity="warning")])

    output = plan.spec.output
    for each in output.formats:
        if each.needs_labels and not plan.labels:
            warn(f"no node has a 'label', so the {each.option.upper()} file has no annotations.")
        if plan.spec.resume:
            ScratchCleaner().clear(each.index_files())
        each.write_index(Finished(plan.labels, pictures, executor.expand, warn))
        reporter.wrote(each.index_files())
    if output.layout and (extra := output.layout.picture(plan.frame_count)).exists():
        warn(f"'{extra}' and any later pictures are from an earlier run, and may not match this one. Remove them.")
