import random
import warnings

import pytest
import yaml

from tom_planner import OccupancyMap
from tom_planner.errors import InputError
from tom_planner.inference.calibration import Calibration
from tom_planner.inputs.belief_file import load_belief
from tom_planner.simulation.scenarios.file import load_scenario
from tom_planner.textfiles import parse_yaml

pytestmark = pytest.mark.filterwarnings("error")

SCENE = "version: 1\nrobot: {start: [0, 0], goal: [5, 0]}\n"
MAP = "image: 010\nresolution: 1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\n"


@pytest.fixture
def write(tmp_path):
    def write(text):
        (path := tmp_path / "file.yaml").write_text(text)
        return path

    (tmp_path / "010").write_bytes(b"P5 1 1 255 \0")
    return write


@pytest.mark.parametrize(
    "typed", ["010", "1.10", "no", "1e3", "0x1F", "1_0", "12:30", "2024-13-45"]
)
def test_an_id_stays_as_typed(write, typed):
    scenario = load_scenario(write(f"{SCENE}people:\n  - id: {typed}\n    route: [[3, 2]]\n"))
    assert scenario.people[0].id == typed


def test_one_anchor_may_be_both_text_and_number():
    content = parse_yaml("id: &n 010\nsize: *n\nids: [1.0, *n]", "f", ["id", "ids"])
    assert content == {"id": "010", "size": 10, "ids": ["1.0", "010"]}


def test_numbers_are_decimal_and_may_have_an_exponent():
    assert parse_yaml("[010, 09, -010, 1e-3, 2.5E2, '1e3']", "f") == [10, 9, -10, 0.001, 250, "1e3"]


def test_a_repeated_key_is_named_at_any_depth_and_the_last_counts():
    with pytest.warns(UserWarning, match="f, line 4: the key 'b' is given twice, and line 2 is"):
        assert parse_yaml("a:\n  b: 1\n  c: 2\n  b: 3\n", "f") == {"a": {"b": 3, "c": 2}}


def test_overriding_a_merged_key_is_no_repeat():
    content = parse_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, x: 3}", "f")
    assert content["b"] == {"x": 3, "y": 2}


def test_repeated_mappings_can_be_joined():
    content = parse_yaml("n: {p: {a: 1}}\nn: {p: {b: 2}}", "f", repeats="merge")
    assert content == {"n": {"p": {"a": 1, "b": 2}}}


def laughs(first, form):
    return f"a0: &a0 {first}\n" + "".join(
        f"a{n}: &a{n} {form % ', '.join([f'*a{n - 1}'] * 20)}\n" for n in range(1, 9)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (laughs("[]", "[%s]"), "aliases expand"),
        (laughs("{k: 1}", "{<<: [%s]}"), "aliases expand"),
        (f"a: &a {'x' * 30_000}\nb: [{'*a, ' * 1000}]", "aliases expand"),
        ("a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "aliases"),
        ("a: &a [*a]", "within its own anchor"),
        ("[" * 5000, "nested deeper"),
        ("\na: " + "9" * 400, "line 2: a number of over 100 digits"),
        ("a: 0x" + "f" * 400, "over 100 digits"),
        ("a: 1" + ":59" * 400 + ".5", "over 100 digits"),
        ("a: !!bool maybe", "is no bool"),
        ("a: !!int ''", "is no int"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_beyond_reason_gets_one_line(text, cause):
    with pytest.raises(InputError, match=cause) as error:
        parse_yaml(text, "f")
    assert len(str(error.value)) < 120


def test_a_map_s_misspelt_key_is_named(write):
    with pytest.warns(UserWarning, match="'mod' is ignored; did you mean mode"):
        assert OccupancyMap.load(write(MAP + "free_thresh: 0.1\nmod: raw")).cells[0, 0] == 100
    with pytest.raises(InputError, match="'free_thresh' is missing; is 'free_tresh' meant"):
        OccupancyMap.load(write(MAP + "free_tresh: 0.1"))


def test_a_belief_s_stray_keys_and_huge_numbers_are_named(write):
    with pytest.warns(UserWarning, match="'rate' is given twice"):
        assert load_belief(write('{"version": 1, "shape": 2, "rate": 1, "rate": 4}')).rate == 4
    with pytest.warns(UserWarning, match="did you mean rate"), pytest.raises(InputError):
        load_belief(write('{"version": 1, "shape": 2, "rat": 1}'))
    with pytest.raises(InputError, match="shape"):
        load_belief(write(f'{{"version": 1, "shape": {"9" * 400}, "rate": 1}}'))


def test_a_calibration_s_misspelt_key_is_named(write, pytestconfig):
    text = (pytestconfig.rootpath / "test/released/stored/calibration.yaml").read_text()
    with pytest.raises(InputError, match="'shap'; did you mean shape"):
        Calibration.load(write(text.replace("shape", "shap")))
    with pytest.warns(UserWarning, match="'fitt' is ignored; did you mean fit"):
        Calibration.load(write(text.replace("fit:", "fitt:")))


def tree(draw, depth=0):
    kind = draw.randrange(4 if depth < 4 else 2)
    if kind == 2:
        return [tree(draw, depth + 1) for _ in range(draw.randrange(4))]
    if kind == 3:
        return {f"k{n}": tree(draw, depth + 1) for n in range(draw.randrange(4))}
    plain = [None, True, draw.randint(-99, 99), draw.gauss(0, 1) * 10 ** draw.randint(-30, 30)]
    return draw.choice(plain if kind else ["010", "no", "a: b", "Büro", "#", " ", "1.10", "\t"])


def test_any_tree_reads_back_and_damage_raises_only_input_error():
    draw = random.Random(0)
    for _ in range(300):
        part = tree(draw)
        content = {"a": part, "b": [part, tree(draw)]}
        text = yaml.safe_dump(content, default_flow_style=draw.choice([True, False, None]))
        assert parse_yaml(text, "f") == content
        at = draw.randrange(len(text))
        with warnings.catch_warnings(record=True):
            warnings.simplefilter("always")
            try:
                parse_yaml(text[:at] + draw.choice("*&!:[{'\"\n\t?%") + text[at + 1 :], "f")
            except InputError as error:
                assert "\n" not in str(error)
