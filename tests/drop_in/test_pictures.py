"""The bytes that are expected here are those that pyrender 0.1.45 draws on Mesa; the rest follows from geometry."""

import numpy as np
import pytest
import trimesh
from trimesh.transformations import euler_matrix
from trimesh.transformations import translation_matrix as at

import scenegraph.pyrender as pr
from scenegraph import SceneWarning
from scenegraph.pyrender import RenderFlags as Flags

CORNERS = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0.0]])
FACES = [[0, 1, 2], [0, 2, 3]]
SIDE, MIDDLE = 33, (16, 16)


def matte(color=1.0, **keys):
    return pr.MetallicRoughnessMaterial(baseColorFactor=color, metallicFactor=0.0, **keys)


def quad(material=None, **keys):
    keys = {"normals": [[0, 0, 1]] * 4, "texcoord_0": CORNERS[:, :2] / 2 + 0.5, "indices": FACES} | keys
    return pr.Mesh([pr.Primitive(keys.pop("positions", CORNERS), material=material or matte(), **keys)])


def staged(mesh, *lights, camera=None, pose=None, **keys):
    """By default the view is 4 wide where the mesh is, 2 in front of the camera."""
    scene = pr.Scene(**keys)
    scene.add(mesh, "subject", pose)
    for thing in (camera or pr.PerspectiveCamera(np.pi / 2), *lights):
        scene.add(thing, pose=at([0, 0, 2]))
    return scene


def draw(scene, flags=0, size=(SIDE, SIDE), **keys):
    return pr.OffscreenRenderer(*size).render(scene, flags, **keys)


def middle(scene, flags=0):
    return draw(scene, flags | Flags.RGBA)[0][MIDDLE].tolist()


def near(*values):
    return pytest.approx(list(values), abs=1)


class Matrix(pr.Camera):
    def __init__(self, matrix):
        super().__init__()
        self.matrix = matrix

    def get_projection_matrix(self, width=None, height=None):
        return self.matrix


@pytest.mark.parametrize(
    ("light", "levels"),
    [
        (pr.DirectionalLight(), (83, 147, 81)),
        (pr.DirectionalLight(intensity=3), (137, 242, 133)),
        (pr.PointLight(intensity=4), (83, 147, 81)),
        (pr.SpotLight(intensity=4), (83, 147, 81)),
    ],
)
def test_a_lit_quad_reads_as_in_pyrender(light, levels):
    materials = None, matte(), pr.MetallicRoughnessMaterial()
    meshes = [pr.Mesh.from_trimesh(trimesh.Trimesh(CORNERS, FACES), material) for material in materials]
    assert [middle(staged(mesh, light))[0] for mesh in meshes] == near(*levels)


def test_ambient_emission_and_the_background():
    grey = pr.Mesh.from_trimesh(trimesh.Trimesh(CORNERS, FACES))
    assert [middle(staged(grey, ambient_light=a))[0] for a in (1.0, [1, 1, 1], None)] == near(148, 12, 0)
    glowing = quad(matte(emissiveFactor=[0.5, 0.2, 1.0]), color_0=[0.5] * 4)
    assert middle(staged(glowing)) == near(99, 43, 186, 128)
    color, depth = draw(staged(grey, bg_color=[0.5, 0, 1]))
    assert color[0, 0].tolist() == near(128, 0, 255) and (depth[0, 0], depth[MIDDLE]) == (0, pytest.approx(2))
    assert (color.dtype, depth.dtype) == (np.uint8, np.float32) and color.flags.writeable and depth.flags.writeable


def test_only_the_four_nearest_lights_of_a_kind_count_unless_it_casts_shadows():
    scene = staged(quad(), *[pr.DirectionalLight(intensity=0.25)] * 4)
    scene.add(pr.DirectionalLight([1.0, 0, 0], 2), pose=at([0, 0, 9]))
    assert middle(scene) == near(147, 147, 147, 255)
    assert middle(scene, Flags.SHADOWS_DIRECTIONAL) == near(242, 147, 147, 255)
    (subject,) = scene.get_nodes(name="subject")
    subject.mesh, subject.translation = quad(positions=CORNERS - (0, 0, 7.5)), [0, 0, 9]
    assert middle(scene)[0] > 200 and middle(scene)[1] < 140


def test_hundreds_of_meshes_each_get_their_own_lights():
    scene, tile = pr.Scene(), quad(positions=CORNERS / 2)
    for k in range(600):
        scene.add(tile, pose=at([k - 299.5, 0, 0]))
        scene.add(pr.SpotLight([k % 2, 1.0, 0], 4, outerConeAngle=0.2), pose=at([k - 299.5, 0, 2]))
    scene.add(pr.OrthographicCamera(1, 0.5, zfar=1e5), pose=at([0, 0, 1e4]))
    color = draw(scene, size=(600, 1))[0][0].astype(int)
    assert np.abs(color[:, 1] - 147).max() <= 1 and np.array_equal(color[:, 0] > 100, np.arange(600) % 2)


@pytest.mark.parametrize(("mode", "pixel"), [("OPAQUE", (255, 0, 0, 102)), ("BLEND", (102, 0, 0, 41))])
def test_alpha_over_nothing(mode, pixel):
    mesh = quad(matte([1.0, 0, 0, 0.4], alphaMode=mode))
    assert middle(staged(mesh, ambient_light=1.0, bg_color=0.0)) == near(*pixel)


def test_translucent_nodes_are_drawn_last_and_far_to_near():
    scene = staged(quad(matte([1.0, 0, 0, 0.5], alphaMode="BLEND")), pose=at([0, 0, 1]))
    scene.add(quad(matte([0, 1.0, 0, 0.5], alphaMode="BLEND")))
    scene.add(quad(matte([0, 0, 1.0])), pose=at([0, 0, -1]))
    assert middle(scene, Flags.FLAT)[:3] == near(128, 64, 64)


def test_an_edge_is_averaged_with_the_background():
    color, _ = draw(staged(quad(), bg_color=0.0), Flags.FLAT | Flags.RGBA, (6, 6))
    assert color[3, 1].tolist() == near(128, 128, 128, 128)


def test_a_texture_is_upright_and_its_sampler_counts():
    image = np.array([[[100, 200, 20], [0, 0, 0]], [[0, 0, 0], [0, 0, 0]]], np.uint8)
    texture = pr.Texture(source=image, source_channels="RGB", sampler=pr.Sampler(magFilter=pr.GLTF.NEAREST))
    scene = staged(quad(matte(baseColorTexture=texture)), ambient_light=1.0)
    assert draw(scene, Flags.FLAT)[0][15, 15].tolist() == [100, 200, 20]
    assert draw(scene)[0][15, 15].tolist() == near(100, 199, 27)
    texture.sampler.magFilter = None
    assert draw(scene, Flags.FLAT)[0][MIDDLE].tolist() == near(25, 50, 5)


def test_back_faces_show_only_when_asked_for_and_never_in_depth_alone():
    scene = staged(quad(), pr.DirectionalLight(intensity=2), pose=euler_matrix(np.pi, 0, 0))
    assert not draw(scene)[1].any() and middle(scene, Flags.SKIP_CULL_FACES) == near(9, 9, 9, 255)
    assert not draw(scene, Flags.SKIP_CULL_FACES | Flags.DEPTH_ONLY).any()


def test_a_mirror_in_a_matrix_is_kept_and_only_set_pose_turns_a_mesh_inside_out():
    mirror = np.diag([-1.0, 1, 1, 1])
    scene = staged(quad(positions=CORNERS + np.array([1, 0, 0])), pose=mirror)
    assert (draw(scene, Flags.DEPTH_ONLY)[16, [8, 24]] > 0).tolist() == [True, False]
    scene.set_pose(scene.get_nodes(name="subject").pop(), mirror)
    assert not draw(scene, Flags.DEPTH_ONLY).any()


def test_masks_are_exact_and_nodes_outside_the_map_hide_nothing():
    scene = staged(quad(color_0=[0.5] * 4))
    scene.add(quad(), pose=at([0, 0, 1]))
    color, depth = draw(scene, Flags.SEG, seg_node_map={scene.get_nodes(name="subject").pop(): [10, 20, 30]})
    assert np.array_equal(color, (depth > 0)[..., None] * [10, 20, 30]) and depth.max() == pytest.approx(2)


def test_intrinsics_put_the_first_pixels_centre_at_a_half():
    scene = staged(pr.Mesh.from_points([[0.2, -0.4, 0]]), camera=pr.IntrinsicsCamera(50, 40, 3.5, 2.5, zfar=1e12))
    assert np.argwhere(draw(scene, Flags.DEPTH_ONLY)).tolist() == [[10, 8]]


@pytest.mark.parametrize(
    ("camera", "distance"),
    [
        (pr.OrthographicCamera(9, 2), 2),
        (pr.PerspectiveCamera(np.pi / 2, znear=0), 2),
        (Matrix([[1, 0.3, 0, 0], [0, 1, 0, 0], [0, 0, -1, -0.1], [0, 0, -1, 0]]), 2),
        (Matrix(np.diag([0.5, 0.5, -0.25, 1])), 6),  # from its near plane, which is 4 behind it
    ],
)
def test_depth_is_true_for_any_camera(camera, distance):
    depth = draw(staged(quad(), camera=camera), Flags.DEPTH_ONLY)
    assert np.allclose(depth[depth > 0], distance) and (depth > 0).mean() == pytest.approx(0.25, abs=0.03)


def test_a_picture_in_tiles_is_whole():
    scene = staged(quad(), camera=pr.IntrinsicsCamera(2000, 8, 1100, 4))
    rows, columns = np.nonzero(draw(scene, size=(4200, 12))[1])
    assert (rows.min(), rows.max(), columns.min(), columns.max(), len(rows)) == (0, 7, 100, 2099, 16000)


def test_wireframes_show_every_edge_of_the_front_faces():
    scene = staged(quad())
    wires = draw(scene, Flags.ALL_WIREFRAME)[1] > 0
    assert wires[MIDDLE] and wires[8, 16] and not wires[12, 12]
    assert np.array_equal(draw(scene, Flags.FLIP_WIREFRAME)[1] > 0, wires)
    assert draw(staged(quad(matte(wireframe=True))), Flags.ALL_SOLID)[1][12, 12] > 0
    assert not draw(staged(quad(), pose=euler_matrix(np.pi, 0, 0)), Flags.ALL_WIREFRAME)[1].any()


@pytest.mark.parametrize("flag", [Flags.VERTEX_NORMALS, Flags.FACE_NORMALS])
def test_normals_are_drawn_in_blue(flag):
    color = draw(staged(quad(), pose=euler_matrix(0, 0.8, 0), bg_color=0.0), flag, (99, 99))[0]
    assert color[..., 2].max() > 150 and color[..., 0].max() < 30


@pytest.mark.parametrize(("mode", "run"), [(pr.GLTF.TRIANGLE_FAN, None), (pr.GLTF.TRIANGLE_STRIP, [0, 1, 3, 2])])
def test_fans_and_strips(mode, run):
    assert np.array_equal(draw(staged(quad(mode=mode, indices=run)))[1] > 0, draw(staged(quad()))[1] > 0)


@pytest.mark.parametrize("light", [pr.DirectionalLight(), pr.SpotLight(intensity=16)])
def test_a_shadow_falls_where_it_should(light):
    scene, pose = staged(quad()), euler_matrix(0, 1, 0)
    scene.add(light, pose=pose @ at([0, 0, 4]))
    scene.add(quad(positions=CORNERS / 5), pose=pose @ at([0, 0, 1.5]))
    shadowed, plain = draw(scene, Flags.SHADOWS_ALL)[0], draw(scene)[0]
    assert shadowed[MIDDLE][0] == 0 and plain[MIDDLE][0] > 100 and np.array_equal(shadowed[9, 16], plain[9, 16])


def test_edits_between_pictures_show():
    mesh, light, renderer = quad(), pr.DirectionalLight(), pr.OffscreenRenderer(SIDE, SIDE)
    scene, (primitive,) = staged(mesh, light), mesh.primitives
    assert renderer.render(scene)[0][MIDDLE].tolist() == near(147, 147, 147)
    light.intensity, primitive.material.emissiveFactor = 0, [1.0, 0, 0]
    primitive.positions += (0, 0, 1)
    color, depth = renderer.render(scene)
    assert color[MIDDLE].tolist() == [255, 0, 0] and depth[MIDDLE] == pytest.approx(1)
    primitive.positions[:, 2] = -1
    assert draw(scene)[1][MIDDLE] == pytest.approx(3)
    mesh.is_visible, renderer.viewport_width = False, 5
    assert np.array_equal(renderer.render(scene)[1], np.zeros((SIDE, 5)))


@pytest.mark.parametrize("way", ["renderer", "primitive", "context"])
def test_an_array_that_was_changed_in_place_is_read_again_once_it_was_let_go(way):
    mesh, renderer = quad(), pr.OffscreenRenderer(SIDE, SIDE)
    scene, (primitive,) = staged(mesh), mesh._primitives
    renderer.render(scene)
    primitive.positions[:, 2] = -1
    {"renderer": renderer.delete, "primitive": primitive.delete, "context": primitive._remove_from_context}[way]()
    assert renderer.render(scene)[1][MIDDLE] == pytest.approx(3)


def test_a_pose_that_is_not_finite_is_warned_of_and_the_rest_is_drawn():
    scene, lost = staged(quad(), pr.DirectionalLight()), at([np.nan, 0, 0])
    whole = draw(scene)[0]
    scene.add(quad(), pose=lost)
    with pytest.warns(SceneWarning, match="a mesh is left out"):
        assert np.array_equal(draw(scene)[0], whole)
    scene.set_pose(scene.main_camera_node, lost)
    with pytest.warns(SceneWarning, match="the scene is left out"):
        color, depth = draw(scene)
    assert color.min() == 255 and not depth.any()


def test_faces_with_a_vertex_that_is_not_finite_are_left_out():
    corners = np.vstack([CORNERS[:3], [np.nan] * 3])
    depth = draw(staged(pr.Mesh.from_trimesh(trimesh.Trimesh(corners, FACES, process=False))), Flags.DEPTH_ONLY)
    assert depth[20, 20] > 0 and depth[12, 12] == 0


@pytest.mark.parametrize(
    ("scene", "flags", "error", "named"),
    [
        (pr.Scene(), 0, ValueError, "camera"),
        (staged(quad()), 1 << 14, ValueError, "16384"),
        (staged(quad()), Flags.SEG, ValueError, "seg_node_map"),
        (staged(quad(indices=[0, 1, 7])), 0, ValueError, "index 7"),
        (staged(quad(poses=at([np.nan, 0, 0]))), 0, ValueError, "finite"),
        (staged(quad(), camera=Matrix(np.eye(3))), 0, ValueError, "get_projection_matrix"),
        (staged(quad(), pr.PointLight()), Flags.SHADOWS_ALL, NotImplementedError, "PointLight"),
        (staged(quad(pr.material.SpecularGlossinessMaterial())), 0, NotImplementedError, "SpecularGlossiness"),
    ],
)
def test_what_cannot_be_drawn_is_named(scene, flags, error, named):
    with pytest.raises(error, match=named):
        draw(scene, flags)
