"""`--coco`: one file of boxes and masks."""

from scenegraph.batch.formats.base import Finished, Format, name_from
from scenegraph.output.coco import CocoImage, write_coco


class Coco(Format):
    option = "coco"

    def write_index(self, batch: Finished) -> None:
        images = (
            CocoImage(job.number + 1, name_from(self.path.parent, job.path), entries["size"], entries["annotations"])
            for job, entries in batch.pictures()
        )
        write_coco(self.path, batch.labels, images)
