"""The files under `data`, the functions that read them, and a robot that plays a log."""

import csv
import io

import numpy as np
import pytest
from helpers import position_of
from hypothesis import given
from hypothesis import strategies as st

import scenegraph as sg
from scenegraph import limits
from scenegraph.expressions.data_functions import interpolate
from scenegraph.importers.data import blocks
from scenegraph.importers.data.delimited import read_delimited
from tests.helpers import SCENES, assert_near, problems_of

ROWS = [(0, 1200.5), (0.5, -0.25)]
NUMBERS = st.floats(-1e12, 1e12)


def placed(expression, time=0, base_dir=".", **data):
    return position_of(expression, time, base_dir, data=data)


@pytest.mark.parametrize(
    "text",
    [
        "time,x\n0,1200.5\n0.5,-0.25",
        "time;x\r\n0;1.200,5\r\n0,5;-0,25\r\n;\r\n",
        'sep=|\n"time"|"x"\n"0"|"1200.5"\n\n"5e-1"|"−0.25"\n',
        'Bench run\n\ntime,x,note\n0,"1,200.5","a, b"\n.5,-.25,\n',
        "# time   x\n0   1200.5\n0.5  -0.25\n",
        "time\tx\ns\tmm\n0\t1200,5\n0,5\t-0,25\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_is_read_as_people_save_it(text, encoding):
    assert read_delimited(text.encode(encoding), "log.csv")[["time", "x"]].tolist() == ROWS


@given(st.lists(st.tuples(NUMBERS, NUMBERS | st.none()), min_size=1, max_size=9), st.sampled_from([",.", ";,", "\t."]))
def test_numbers_come_back_as_they_were_written(rows, marks):
    cells = [[("" if value is None else repr(value)).replace(".", marks[1]) for value in row] for row in rows]
    table = read_delimited("\n".join(marks[0].join(row) for row in [["a", "b"], *cells]).encode(), "log.csv")
    np.testing.assert_allclose(table.tolist(), np.array(rows, float), rtol=1e-15)


@given(
    st.lists(st.tuples(st.integers(-99, 99), NUMBERS), min_size=1, unique_by=lambda row: row[0]), st.floats(-120, 120)
)
def test_interp_is_numpys(rows, x):
    times, values = np.array(sorted(rows), float).T
    assert_near(interpolate(np.array([x]), times[None], values[None]), [np.interp(x, times, values)], 1e-3)


def test_every_kind_of_file_and_python_value_is_data(tmp_path):
    times, points = np.array([0, 2]), np.array([[0, 0, 0], [2, 4, 6]])
    np.savez(tmp_path / "a.npz", time=times, p=points)
    np.save(tmp_path / "a.npy", points)
    (tmp_path / "a.json").write_text('[{"time": 0, "p": [0, 0, 0]}, {"time": 2, "p": [2, 4, 6]}]')
    (tmp_path / "a.csv").write_text("0,0,0\n2,4,6\n")
    for table in ("a.npz", "a.json", {"time": times, "p": points}):
        assert_near(placed("interp(t, run.time, run.p)", 1, tmp_path, run=table), [1, 2, 3])
    for array in ("a.npy", "a.csv", points):
        assert_near(placed("run[1]", 0, tmp_path, run=array), [2, 4, 6])


def test_data_is_saved_with_its_scene(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "a.csv").write_text("x\n1\n2\n")
    nodes = [{"name": "a", "translate": ["file.x[1]", "given.y[0]", 0]}]
    sg.Scene({"data": {"file": "a.csv", "given": {"y": np.array([3, np.nan])}}, "nodes": nodes}, tmp_path).save(
        tmp_path / "out/a.yaml"
    )
    assert_near(sg.load(tmp_path / "out/a.yaml")["a"].world_matrix()[:3, 3], [2, 3, 0])


def test_a_file_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    np.save(tmp_path / "pickle.npy", np.array([{}], object))
    (tmp_path / "cell.csv").write_text("time,x\n0,1\n1,2\n2,3 m\n")
    (tmp_path / "large.csv").write_text("a,b\n" + "1,2\n" * 600)
    monkeypatch.setattr(limits, "DATA_CELLS", 1000)
    for name, message in (("pickle.npy", "pickled"), ("cell.csv", "row 4, column 'x'"), ("large.csv", "1,000 cells")):
        assert message in problems_of(f"data: {{run: {name}}}", base_dir=tmp_path)[0].message
    assert "Did you mean 'time'" in problems_of("{data: {run: {time: [1]}}, let: {a: run.tme}}")[0].message


def test_a_table_is_read_across_blocks_whose_rows_grow_shorter(monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK", 64)
    text = "a,b\n" + "".join(f"{k:.{9 if k < 30 else 0}f},{-k / 2}\n" for k in range(300))
    assert read_delimited(text.encode(), "a.csv").tolist() == [(k, -k / 2) for k in range(300)]


@given(
    st.lists(st.tuples(st.integers(0, 99), st.text('aé,;"\n ', max_size=4), st.sampled_from(["x", "y z"])), min_size=3),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_what_the_csv_module_writes_is_read_back(rows, quoting, ending):
    rows = [(0, "a", "b"), *rows]
    csv.writer(text := io.StringIO(), quoting=quoting, lineterminator=ending).writerows([("n", "p", "q"), *rows])
    assert read_delimited(text.getvalue().encode(), "a.csv").tolist() == [(n, p.strip(), q) for n, p, q in rows]


def test_words_above_columns_that_spaces_part_never_shift_them():
    assert read_delimited(b"# recorded on Monday\n0 1\n2 3\n", "a.txt").tolist() == [[0, 1], [2, 3]]
    with pytest.raises(sg.SceneError, match="3 names stand above 2 columns"):
        read_delimited(b"Angle (deg) x\n0 1\n2 3\n", "a.txt")


def test_data_obeys_the_root(tmp_path):
    (tmp_path / "inside").mkdir()
    (tmp_path / "log.csv").write_text("x\n1\n")
    (tmp_path / "inside/a.yaml").write_text("data: {run: ../log.csv}")
    with pytest.raises(sg.SceneError, match="outside"):
        sg.load(tmp_path / "inside/a.yaml", root=tmp_path / "inside")


@pytest.mark.parametrize(("angles", "turn"), [("radians", np.pi / 2), ("degrees", 90)])
def test_a_robot_plays_a_log_as_if_its_joints_were_given(angles, turn):
    def robot(**keys):
        log = {"stamp": [100, 101, 102], "waist": [0, np.nan, turn], "grip": [0, 0.02, 0.04]}
        return sg.Scene(
            {"up": "z", "data": {"run": log}, "nodes": [{"model": {"file": "robot/arm.urdf", **keys}}]}, SCENES
        )

    played = robot(trajectory={"data": "run", "time": "stamp", "angles": angles}, joints={"elbow": 30})
    given = robot(joints={"waist": 45, "grip": 0.02, "elbow": 30})
    assert played.duration == 2
    assert_near(played["right_finger"].world_matrix(1), given["right_finger"].world_matrix())


def test_a_log_in_degrees_that_is_read_as_radians_is_warned_of():
    robot = {"model": {"file": "robot/arm.urdf", "trajectory": "run"}}
    with pytest.warns(sg.SceneWarning, match="'elbow' goes whole turns past its limits"):
        sg.Scene({"up": "z", "data": {"run": {"time": [0, 1], "elbow": [0, 45]}}, "nodes": [robot]}, SCENES)


def test_null_among_numbers_is_nan_wherever_it_lies(tmp_path):
    (tmp_path / "run.json").write_text('{"name": "a", "log": {"t": [0, 1, 2], "x": [1, 3, null]}}')
    assert_near(placed("[interp(t, run.log.t, run.log.x), 0, 0]", 0.5, tmp_path, run="run.json"), [2, 0, 0])
    with pytest.raises(sg.SceneError, match="empty cell"):
        placed("[interp(t, run.log.t, run.log.x), 0, 0]", 1.5, tmp_path, run="run.json")


@pytest.mark.parametrize("form", ["{!r}", "{:.18e}", "{:.3f}", "{:g}"])
@given(rows=st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1))
def test_numbers_beside_text_are_read_as_python_reads_them(form, rows):
    cells = [[form.format(number) for number in row] for row in rows]
    table = read_delimited(("x,note,y\n" + "".join(f"{x},e.e,{y}\n" for x, y in cells)).encode(), "a.csv")
    np.testing.assert_allclose(np.column_stack([table["x"], table["y"]]), np.array(cells, float), rtol=1e-15)
