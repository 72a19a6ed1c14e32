from contextlib import suppress
from pathlib import Path

import click
from hypothesis import given
from hypothesis import strategies as st

from scenegraph.batch.names import Argument, NameTemplate
from scenegraph.cli.batch_options import parse_seeds, split_values
from scenegraph.problems import Fault

PATH_LIKE = st.text(st.sampled_from("./\\: a\0{}~"), max_size=6) | st.text()


@given(PATH_LIKE, PATH_LIKE)
def test_values_stay_in_their_own_part_of_a_name(first, second):
    path = NameTemplate("out/{a}{b}/{b:/>3}.png").fill({"a": Argument(first, first), "b": Argument(second, second)})
    assert len(path.parts) == 3 and path.parts[0] == "out" and ".." not in path.parts and "\\" not in path.name


@given(st.text(st.sampled_from("{}a:0!r.[d>9"), max_size=10))
def test_any_template_is_filled_or_refused(text):
    with suppress(Fault):
        template = NameTemplate(text)
        assert isinstance(template.fill(dict.fromkeys(template.fields, Argument("7", 7))), Path)


@given(st.lists(st.tuples(st.integers(-99, 10**12), st.integers(0, 5)), min_size=1))
def test_seed_ranges_hold_both_ends(spans):
    text = ",".join(f"{start}..{start + more}" if more else str(start) for start, more in spans)
    assert [(span[0], span[-1]) for span in parse_seeds(text)] == [(start, start + more) for start, more in spans]


@given(st.text(st.sampled_from("019.,- x²"), max_size=8))
def test_any_seeds_are_read_or_refused(text):
    with suppress(click.BadParameter):
        assert all(parse_seeds(text))


@given(st.lists(st.sampled_from(["1", "it's", "[1, [2, 3]]", "'a,b'", "{x: 1, y: ']'}", "rgb(1,2,3)"]), min_size=1))
def test_a_sweep_splits_only_between_values(values):
    assert split_values(",".join(values)) == values
