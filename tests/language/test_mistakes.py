import warnings

import pytest
from helpers import PROJECT, assert_near, problems_of

import scenegraph as sg

HEAD = "params: {radius: 1}\nmaterials: {brass: {}}\nprefabs: {leg: {params: {length: 1}}}\nnodes:\n  - name: n\n    "


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("position: [0, 0, 0]", "translate"),
        ("section: {normal: y}", "[0, 1, 0]"),
        ("material: {color: none}", "transparent"),
        ("text: {string: a, arrow: true}", "'leader'"),
        ("colour: red", "material"),
        ("material: {diffuse: red}", "'color'"),
        ("material: {colour: red}", "'color'"),
        ("material: {color: #f80}", '"#f80"'),
        ("material: [200, 100, 0]", "0.784, 0.392, 0"),
        ("material: gren", "green"),
        ("material: pbr", "{type: pbr}"),
        ("material: {type: unlit, shininess: 3}", "phong"),
        ("material: {extends: bras}", "brass"),
        ("material: {texture: nowhere.png}", "nowhere.png"),
        ("material: {opacity: 50}", "0 to 1"),
        ("material: rgb(1, 2, 3)", "/ 255"),
        ("mesh: part.stl", "model"),
        ("mesh: leg", "use: leg"),
        ("mesh: choice(['box'])", "${choice"),
        ("model: choice(['a.glb', 'b.glb'])", "${choice"),
        ("model: arm.urdf.xacro", "arm.urdf.xacro"),
        ("model: package://arm/arm.urdf", "only inside a URDF"),
        ("mesh: {type:sphere}", "colon needs a space"),
        ("material: {color: #ff0000}", '"#ff0000"'),
        ("children: [{material: #ff0000}]", '"#ff0000"'),
        ("children: [{translate: (1, 0, 0)}]", "square brackets"),
        ("children: [{use: leg, length: 2}]", "under 'with'"),
        ("material: x-ray", "start with x-"),
        ("scale: {0: 1, 2: 3}", "{keys: {0:"),
        ("rotate: {0: [0, 0, 0], 2: [0, 90, 0]}", "{keys: {0:"),
        ("scale: {keys: {0: 1, ease: smooth}}", "beside 'keys'"),
        ("scale: {keys: {0: 1}, loop: true}", "unknown loop"),
        ("scale: randint(1, 3)", "floor(random"),
        ("mesh: {type: cube}", "box"),
        ("mesh: {type: box, radius: 1}", "size"),
        ("mesh: {radius: 1}", "type"),
        ("mesh: {type: cone, segments: 2.5}", "whole"),
        ("mesh: {type: disk, inner_radius: 1}", "less than"),
        ("mesh: {type: indexed, vertices: [[0, 0, 0]], colors: [red, blue]}", "2 for 1"),
        ("mesh: {type: indexed, vertices: [[0, 0, 0]], faces: [0, 0, 0]}", "[[0, 1, 2]]"),
        ("scale: 2 ^ 3", "**"),
        ("scale: 2radius", "*"),
        ("scale: raduis", "radius"),
        ("scale: lerp(1, 2, t)", "mix"),
        ("scale: math.sin(t)", "sin(...)"),
        ("scale: sqrt(-1)", "finite"),
        ("scale: “2”", "curly"),
        ("scale: true", "not true or false"),
        ("scale:", "no value"),
        ("translate: [1,5, 0, 0]", "1.5"),
        ("translate: 1 2 3", "[1, 2, 3]"),
        ("translate: (1, 2, 3)", "square brackets"),
        ("translate: {keys: {0: [0, 0, 0]}, ease: smoth}", "smooth"),
        ("light: {type: point, intensity: max(1, 2)}", '"max(1, 2)"'),
        ("light: {type: point, cutoff: 3}", "spot"),
        ("light: {type: spot, inner_cutoff: 50}", "cutoff"),
        ("light: sun", "directional"),
        ("rotate: 45", "three angles"),
        ("rotate: {axis: [0, 0, 0], angle: 1}", "zeros"),
        ("matrix: [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [5, 0, 0, 1]]", "last row"),
        ("transform: [{scale: 2, translate: [0, 0, 0]}]", "exactly one"),
        ("look_at: [0, 0, 0]", "own position"),
        ("up: [0, 1, 0]", "look_at"),
        ("repeat: 2 + t", "time"),
        ("repeat: [1, 2]", "over"),
        ("repeat: {over: [[1, 2]], as: [a, b, c]}", "list of 3"),
        ("camera: {type: frustum, near: 1, left: 0, right: 1, top: 1}", "bottom"),
        ("children: [sphere]", "{mesh: sphere}"),
        ("children: {mesh: box}", "list"),
        ("children: [{name: a}, {name: a}]", "taken"),
        ("children: [{name: a/b}]", "/"),
        ("children: [{use: leg, with: {lenght: 2}}]", "length"),
        ("children: [{scale: 2, matrix: [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]}]", "contradict"),
        ("children: [{look_at: c, children: [{name: c, translate: [1, 0, 0]}]}]", "circle"),
        ("model: https://example.com/a.glb", "network"),
    ],
)
def test_one_mistake_gets_one_message_with_its_line_and_a_way_out(line, words):
    (problem,) = problems_of(HEAD + line)
    assert problem.line == 6
    assert words in problem.message


def test_faults_of_every_stage_come_at_once_in_file_order():
    found = problems_of(
        "nodes:\n"
        "  - {scale: nobody}\n"
        "  - {mesh: box, colr: 1}\n"
        "  - {repeat: 5000, scale: 1 / (i % 2)}\n"
        "  - {name: a, name: b}\n"
        "prefabs: {unused: {nodes: [{mesh: spere}]}}\n"
    )
    assert [problem.line for problem in found] == [2, 3, 4, 5, 6]


def test_an_unused_definition_may_have_placeholders_for_defaults():
    node = {"mesh": "${kind}", "material": "${kind}", "use": "${kind}", "camera": {"fov": "fov"}}
    assert sg.Scene({"prefabs": {"spare": {"params": {"kind": "none", "fov": 0}, "nodes": [node]}}}).paths() == []


def test_notes_may_stand_in_any_mapping():
    note = "x-note: Some words"
    sections = "".join(f"{name}: {{{note}}}\n" for name in ("params", "let", "materials", "meshes", "overrides"))
    node = f"{{use: a, with: {{{note}}}, rotate: {{keys: {{0: {{xyzw: [0, 0, 0, 1]}}, 2: [0, 0, 0], {note}}}}}}}"
    scene = sg.loads(f"{sections}prefabs: {{a: {{}}, {note}}}\nnodes: [{node}]")
    assert (scene.paths(), scene.params, scene.duration) == (["/a"], {}, 2)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("nodes:\n  - {mesh: box, material: #ff0000}\n\n  - mesh: cone", 2, '"#ff0000"'),
        ("// a box\nnodes:\n  - mesh: box", 1, "starts with #"),
        ("```yaml\nnodes: []\n```", 1, "Markdown fence"),
        ("let:\n  a:\xa01\n  b: 2", 2, "no-break space"),
        ("params: {c: tomatoe}\nnodes: [{material: {color: c}}]", 2, "'tomato'"),
        ("nodes:\n  - mesh:box", 2, "colon needs a space"),
        ("nodes:\n  - mesh:\n    type: cone", 3, "indent it further"),
        ("params: {r: 1, d: 2 * r}\nnodes: [{scale: d}]", 2, "under 'let'"),
        ("nodes: [{model: a.stl, up: z}]", 1, "inside 'model'"),
    ],
)
def test_a_slip_of_layout_is_named_on_its_own_line(text, line, words):
    assert any(problem.line == line and words in problem.message for problem in problems_of(text))


def test_a_problem_reads_like_a_compilers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.yaml").write_text("nodes:\n  - {name: claw, postion: [1, 0, 0]}\n")
    with pytest.raises(sg.SceneError) as caught:
        sg.load("a.yaml")
    assert str(caught.value).splitlines() == [
        "a.yaml:2:18: error: unknown key 'postion' in node 'claw'. Did you mean 'translate'?",
        "    2 |   - {name: claw, postion: [1, 0, 0]}",
        "      |                  ^^^^^^^",
    ]


@pytest.mark.parametrize("fault", ["scael: 2", "scale: nobody"])
def test_a_fault_in_a_prefab_or_an_include_says_where_it_was_used(fault, tmp_path):
    (tmp_path / "kit.yaml").write_text(f"prefabs:\n  p:\n    nodes: [{{{fault}}}]\nmaterials: {{m: {{colr: 1}}}}")
    in_prefab, in_include = problems_of("include: [kit.yaml]\nnodes:\n  - {use: p, repeat: 9}", base_dir=tmp_path)
    assert (in_prefab.line, in_include.line) == (3, 4)
    assert "used at <text>:3:11" in in_prefab.message
    assert "included from <text>:1:11" in in_include.message


@pytest.mark.parametrize(
    ("params", "words"),
    [({"sped": 1}, "speed"), ({"speed": 11}, "0 to 10"), ({"speed": "1,5"}, "1.5"), ({"on": 3}, "true")],
)
def test_a_parameter_is_checked(params, words):
    (problem,) = problems_of("params: {speed: {default: 1, min: 0, max: 10}, on: true}", params=params)
    assert words in problem.message


@pytest.mark.parametrize(
    "text",
    [
        "nodes: [{repeat: 2000, children: [{repeat: 1001}]}]",
        "params: {k: 3000000}\nnodes: [{repeat: k}]",
        "prefabs:\n  p0: {nodes: [{}]}\n"
        + "".join(f"  p{k + 1}: {{nodes: [{{use: p{k}}}, {{use: p{k}}}]}}\n" for k in range(40))
        + "nodes: [{use: p40}]",
        "nodes: [{mesh: {type: subdivided_sphere, subdivisions: 1e9}}]",
    ],
    ids=["repeats", "parameter", "prefabs", "triangles"],
)
def test_limits(text):
    assert "limit" in problems_of(text)[0].message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(encoding, tmp_path):
    (tmp_path / "é.yml").write_bytes("# ü\r\nnodes:\r\n- {name: Öse, scale: 2}\r\n".encode(encoding))
    assert_near(sg.load(tmp_path / "é.yml")["Öse"].world_matrix()[0, 0], 2)


def test_a_guessed_code_page_warns_only_outside_comments():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sg.loads("nodes: [{name: a}]  # 90°".encode("cp1252"))
    with pytest.warns(sg.SceneWarning, match="Windows-1252"):
        assert sg.loads("nodes: [{name: Öse}]".encode("cp1252")).paths() == ["/Öse"]


def test_json_with_characters_past_the_basic_plane():
    assert sg.loads('{\n\t"nodes":[{"name":"\\ud83d\\ude00"}]}').paths() == ["/😀"]


@pytest.mark.parametrize(
    "key", ["include: [{}.yaml]", "nodes: [{{model: {}.obj}}]", "materials: {{default: {{texture: {}.png}}}}"]
)
@pytest.mark.parametrize("way", ["../secret", "link/secret"])
def test_a_root_holds_through_parents_and_links(key, way, tmp_path):
    job = tmp_path / "job"
    job.mkdir()
    (job / "link").symlink_to(tmp_path)
    for ending in ("yaml", "obj", "png"):
        (tmp_path / f"secret.{ending}").write_text("")
    assert "outside the root" in problems_of(key.format(way), base_dir=job, root=job)[0].message


@pytest.mark.parametrize(
    ("node", "words"),
    [
        ("material: 112233", '"#112233"'),
        ("material: 001122", '"#001122"'),
        ("repeat: -1", "whole number"),
        ("use: 5", "unknown prefab"),
        ("model: 5", "mapping"),
        ("children: [\n      5]", "mapping"),
        ("light: {type: point, attenuation: -1}", "from 0 up"),
        ('model: "C:\\new\\table.obj"', "backslash"),
        ('model: "C:\\Users\\me\\a.obj"', "backslash"),
        ('model: "parts\\0.obj"', "backslash"),
        ('model: {file: a.urdf, packages: "C:\\ros\\"}', "backslash"),
        ('material: {texture: "art\\bark.png"}', "backslash"),
    ],
)
def test_a_fault_has_its_line(node, words):
    with pytest.raises(sg.SceneError, match=words) as caught:
        sg.loads(f"nodes:\n  - mesh: box\n    {node}\n  - mesh: cone\n")
    assert [(p.file, p.line) for p in caught.value.problems] == [("<text>", 3 + node.count("\n"))]


@pytest.mark.parametrize("text", ["materials:\n  a: 1\n  b: 7", "materials:\n  a: 1\n  b:", "overrides:\n  a:\n  b: 7"])
def test_a_bare_number_in_a_section_has_its_line(text):
    with pytest.raises(sg.SceneError) as caught:
        sg.loads(f"{text}\nnodes: [{{name: a}}]")
    assert [problem.line for problem in caught.value.problems] == [3]


@pytest.mark.parametrize(
    ("node", "advice"),
    [
        ("{greeting: hello}", "Its keys are"),
        ("{textur: a.png}", "inside 'material'"),
        ("{postion: [1, 2, 3]}", "Did you mean 'translate'"),
        ("{rot: [1, 2, 3]}", "Did you mean 'rotate'"),
        ("{light: point, shadows: true}", "inside 'light'"),
        ("{light: point, color: red}", "inside 'light'"),
        ("{mesh: cone, height: 2}", "inside 'mesh'"),
        ("{type: camera}", "A node has no type"),
        ("{mesh: {type: sphere, width: 2}}", "belongs to type box"),
        ("{scale: time}", "Did you mean 't'"),
        ("{width: 2}", "Use 'scale'"),
        ("{scale: index}", "The names here are"),
    ],
)
def test_advice_is_true(node, advice):
    with pytest.raises(sg.SceneError, match=advice):
        sg.loads(f"nodes: [{node}]")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("start", ["\ufeff", "\ufeff\ufeff", "\ufeffï»¿"])
def test_marks_and_idle_tabs_are_no_mistake(start, encoding):
    text = f"{start}nodes:\r\n  - mesh: box\r\n \t\r\n\t# a remark\n  - mesh: cone\n\t"
    assert sg.loads(text.encode(encoding)).paths() == ["/box", "/cone"]


@pytest.mark.parametrize(("section", "key"), [("materials", "material"), ("meshes", "mesh"), ("prefabs", "use")])
def test_names_that_only_look_alike_are_explained(section, key):
    definition = {"materials": "red", "meshes": "box", "prefabs": {}}[section]
    with pytest.raises(sg.SceneError, match="accents are encoded"):
        sg.Scene({section: {"gr\u00fcn": definition}, "nodes": [{key: "gru\u0308n"}]})


def test_a_title_is_sent_to_the_overlay():
    assert "overlay: [{text:" in problems_of("render: {title: Arm}\nnodes: [{mesh: box}]")[0].message


def test_a_joint_in_place_of_a_node_is_told_its_link():
    text = "nodes: [{name: arm, model: scenes/robot/arm.urdf}]\noverrides: {arm/elbow: {text: q}}"
    (problem,) = problems_of(text, base_dir=PROJECT)
    assert "'elbow' is a joint. Name the link that it moves, 'forearm'." in problem.message
