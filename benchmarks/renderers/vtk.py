"""VTK: an actor for each leaf under its hub's transform, or one glyph mapper. It anti-aliases with 4 samples."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 (registers the OpenGL classes)
from vtkmodules import vtkRenderingCore as rendering
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints, vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkCommonTransforms import vtkTransform

from benchmarks import workloads as w


def _cloud(positions: w.Array) -> Any:
    points, data = vtkPoints(), vtkPolyData()
    points.SetData(numpy_to_vtk(positions, deep=True))
    data.SetPoints(points)
    return data


def _mesh(geometry: w.Geometry) -> Any:
    data, cells = _cloud(geometry.positions), vtkCellArray()
    cells.SetData(3, numpy_to_vtkIdTypeArray(geometry.triangles.astype(np.int64).ravel(), deep=True))
    data.SetPolys(cells)
    data.GetPointData().SetNormals(numpy_to_vtk(geometry.normals, deep=True))
    return data


def _nodes(add_actor: Callable[[Any], Any], workload: w.Workload, mesh: Any) -> Callable[[float], None]:
    mapper = rendering.vtkPolyDataMapper(input_data=mesh, static=True)
    hubs, leaves = [(vtkTransform(), position) for position in workload.hub_positions().tolist()], []
    for hub, _ in hubs:
        for offset in workload.leaf_positions():
            leaves.append(add_actor(mapper))
            leaves[-1].SetPosition(*offset)
            leaves[-1].SetUserTransform(hub)

    def pose(time: float) -> None:
        for hub, position in hubs:
            hub.Identity()
            hub.Translate(position)
            hub.RotateY(math.degrees(w.HUB_SPIN * time))
        angle = math.degrees(w.LEAF_SPIN * time)
        for leaf in leaves:
            leaf.SetOrientation(0, angle, 0)

    return pose


def _instances(add_actor: Callable[[Any], Any], workload: w.Workload, mesh: Any) -> Callable[[float], None]:
    places = _cloud(workload.world_matrices(0)[:, :3, 3])
    turns = numpy_to_vtk(np.zeros((places.GetNumberOfPoints(), 3)), deep=True)
    turns.SetName("turns")
    places.GetPointData().AddArray(turns)
    mapper = rendering.vtkGlyph3DMapper(input_data=places, scaling=False)
    mapper.SetSourceData(mesh)
    mapper.SetOrientationArray("turns")
    mapper.SetOrientationModeToRotation()
    add_actor(mapper)

    def pose(time: float) -> None:
        vtk_to_numpy(places.GetPoints().GetData())[:] = workload.world_matrices(time)[:, :3, 3]
        vtk_to_numpy(turns)[:, 1] = math.degrees((w.HUB_SPIN + w.LEAF_SPIN) * time)
        places.GetPoints().Modified()

    return pose


def build(name: str, variant: str) -> w.Frame:
    workload, renderer, window = w.WORKLOADS[name], rendering.vtkRenderer(), rendering.vtkRenderWindow()
    window.SetOffScreenRendering(True)
    window.SetSize(*w.SIZE)
    window.AddRenderer(renderer)
    renderer.SetActiveCamera(rendering.vtkCamera(position=w.EYE, view_angle=w.FOV, clipping_range=(w.NEAR, w.FAR)))
    renderer.AddLight(rendering.vtkLight(position=(0, 0, 0), focal_point=w.LIGHT_DIRECTION))
    clay = rendering.vtkProperty(color=w.COLOR, specular=w.SPECULAR, specular_power=w.SHININESS, backface_culling=True)

    def add_actor(mapper: Any) -> Any:
        actor = rendering.vtkActor(mapper=mapper, property=clay)
        renderer.AddActor(actor)
        return actor

    pose = (_nodes if variant == "nodes" else _instances)(add_actor, workload, _mesh(workload.geometry()))
    pixels = vtkUnsignedCharArray()

    def frame(time: float, smooth: bool) -> w.Array:
        pose(time)
        window.SetMultiSamples(4 if smooth else 0)
        window.Render()
        window.GetRGBACharPixelData(0, 0, w.WIDTH - 1, w.HEIGHT - 1, True, pixels)
        return vtk_to_numpy(pixels).reshape(w.HEIGHT, w.WIDTH, 4)[::-1]

    return frame
