"""Compiling, matrices, steps and outputs."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import issparse

import mldc

MATRICES = "A B1 B2 B3 B5 C D1 D2 D3 D5 E1 E2 E3 E4 E5".split()
GAIN = """SYSTEM gain { INTERFACE { STATE { REAL x(2) [-9, 9]; } PARAMETER { REAL K(2, 2); } }
IMPLEMENTATION { CONTINUOUS { x = K*x; } } }"""


@pytest.mark.parametrize(
    ("name", "options", "flags"),
    [
        ("cart", {"params": {"Ts": 0.1}}, "-5 -DTs=0.1"),
        ("thermostat", {"allow_affine": True}, "-a"),
        ("voting", {"form": "tight"}, "-5 --form tight"),
        ("cascade", {}, "-5"),
        ("bouncing_ball", {"discretize": "euler"}, "-5 --discretize euler"),
        ("battery", {"params": Path("examples/battery.json")}, "-5 --params examples/battery.json"),
    ],
)
def test_matrices_are_the_programs(program, name, options, flags):
    model = mldc.compile(f"examples/{name}.hys", **options)
    assert program(f"examples/{name}.hys {flags} -o m.json").returncode == 0
    saved = json.loads(Path("m.json").read_text())
    for key in MATRICES:
        entry, matrix = saved["matrices"][key], getattr(model, key)
        expected = np.zeros(entry["shape"])
        expected[entry["row"], entry["col"]] = entry["value"]
        assert issparse(matrix)
        assert_array_equal(matrix.toarray(), expected)
    assert model.E2.shape == (model.ne, model.nd)
    assert len(model.states) == model.nx == model.nxr + model.nxb


def test_each_format_is_the_programs(program, cart):
    Path("p").mkdir()
    program("examples/cart.hys -5 -o p/a.m -o p/a.json -o p/a.h -s p/s.m")
    program("unroll examples/cart.hys -5 -o p/u.hys")
    program("examples/cart.hys -5 --no-row-info --form tight -o p/t.m")
    cart.write("a.m", Path("a.json"), "a.h")
    cart.write("s.m", format="simulator")
    cart.write("u.hys", format="unrolled")
    cart.write("t.m", no_row_info=True, form="tight")
    for name in ("a.m", "a.json", "a.h", "s.m", "u.hys", "t.m"):
        assert Path(name).read_text() == Path("p", name).read_text()
    assert cart.render("matlab") == program("examples/cart.hys -5").stdout


def test_a_refused_write_changes_nothing(cart):
    source = Path("examples/cart.hys").read_text()
    with pytest.raises(mldc.Error):
        cart.write("examples/cart.hys", format="unrolled")
    with pytest.raises(mldc.Error):
        cart.write("a.m", "nowhere/a.json")
    with pytest.raises(ValueError, match="ending"):
        cart.write("a.m", "a.txt")
    with pytest.raises(ValueError, match="NUL"):
        cart.write("a.m\0.json")
    Path("p.json").write_text("{}")
    with pytest.raises(mldc.Error):
        cart.pwa(problem="p.json", output="p.json")
    assert Path("p.json").read_text() == "{}"
    assert Path("examples/cart.hys").read_text() == source
    assert not Path("a.m").exists()


def test_a_bad_model_raises_the_compilers_message(program):
    Path("bad.hys").write_text(Path("examples/cart.hys").read_text().replace("*speed;", "*sped;"))
    with pytest.raises(mldc.CompileError) as caught:
        mldc.compile("bad.hys")
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == program("bad.hys -5").stderr.rstrip()
    (found,) = error.diagnostics
    assert (found.is_error, found.file, found.line, found.column) == (True, "bad.hys", 19, 32)
    assert "sped" in found.message
    assert "speed" in found.hint
    with pytest.raises(mldc.CompileError, match="cannot read"):
        mldc.compile("absent.hys")
    with pytest.raises(mldc.CompileError):
        mldc.compile("examples/motorway.hys", params={"absent": [[1], [2, 3]]})


def test_constants_can_be_refused():
    source = GAIN.replace("K*x", "K*x + 1")
    assert mldc.compile_text(source, params={"K": np.eye(2)}).B5.sum() == 2
    with pytest.raises(mldc.CompileError):
        mldc.compile_text(source, params={"K": np.eye(2)}, allow_B5_D5=False)


def test_a_warning_points_at_the_caller_and_comes_once():
    source = Path("examples/cart.hys").read_text().replace("Ts = 0.5;", "Ts = 0.5, idle = 1;")
    with pytest.warns(mldc.ModelWarning) as heard:
        model = mldc.compile_text(source.replace("REAL drag;", "REAL drag, spare [0, 1];"))
    assert heard[0].filename == __file__
    assert heard[0].message.diagnostic == model.warnings[0]
    pickle.loads(pickle.dumps(model)).controller(form="tight")


def test_parameters_keep_their_shape_and_every_digit():
    gain = np.array([[1 / 3, -2e-17], [1e22 / 7, np.pi]])
    for value in (gain, np.asfortranarray(gain), gain.tolist()):
        assert_array_equal(mldc.compile_text(GAIN, params={"K": value}).A.toarray(), gain)
    with pytest.raises(mldc.CompileError):
        mldc.compile_text(GAIN, params={"K": gain * np.nan})
    symbolic = mldc.compile_text(GAIN)
    with pytest.raises(mldc.Error, match="K"):
        symbolic.A  # noqa: B018
    assert_array_equal(symbolic.simulate([1, 2], steps=1, params={"K": np.eye(2)}).x[1], [1, 2])


def test_a_step(cart):
    x, y = cart.step([4, 2, 3], [0.5, 1])
    assert_allclose(x, [5, 2 + 0.5 * (0.5 + 1.5 - 2.4), 2])
    assert y.shape == (0,)
    for same in (np.array([[4], [2], [3]]), np.arange(6.0)[[4, 2, 3]], {"position": 4, "speed": 2}):
        assert_array_equal(cart.step(same, {"push": 0.5, "boost": True})[0], x)
    with pytest.raises(mldc.ViolationError, match="push") as caught:
        cart.step([0, 0, 3], [2, 0])
    assert_array_equal(pickle.loads(pickle.dumps(caught.value)).x, [0, 1, 3])


@pytest.mark.parametrize(
    ("x", "u", "error"),
    [
        ([0, 0], [0, 0], ValueError),
        (np.zeros((2, 3)), [0, 0], ValueError),
        ({"place": 1}, [0, 0], ValueError),
        (None, [0, 0], TypeError),
        ([0, 1j, 0], [0, 0], TypeError),
        ([0, np.nan, 0], [0, 0], mldc.Error),
        (np.ma.masked_equal([0, 0, 3], 3), [0, 0], mldc.Error),
        ([0, 0, 3], [0, 0.5], mldc.Error),
        ([0, 0, 3], {"push": 1}, mldc.Error),
    ],
)
def test_a_bad_step_is_refused(cart, x, u, error):
    with pytest.raises(error):
        cart.step(x, u)


def test_a_model_without_bounds_needs_no_rows():
    source = Path("examples/cart.hys").read_text().replace("[0, 10]", "")
    with pytest.raises(mldc.CompileError):
        mldc.compile_text(source)
    assert mldc.compile_text(source, no_rows=True).simulate([99, 2, 0], u=[0, 0]).x[1, 0] == 100


def test_a_pickle_needs_no_files():
    shutil.move("examples/reservoir.hys", "reservoir.hys")
    models = [
        mldc.compile("examples/cascade.hys", module_path=Path.cwd()),
        mldc.compile("examples/battery.hys", params="examples/battery.json"),
    ]
    saved = pickle.dumps(models)
    shutil.rmtree("examples")
    Path("reservoir.hys").write_text("changed")
    for model, copy in zip(models, pickle.loads(saved), strict=True):
        assert copy.render("json") == model.render("json")


def test_a_file_that_is_named_again_is_read_again():
    Path("p.json").write_text('{"Ts": 1}')
    model = mldc.compile("examples/cart.hys", params="p.json")
    Path("p.json").write_text('{"Ts": 2}')
    assert model.simulate([0, 1, 0], u=[0, 0], steps=1, form="tight").x[1, 0] == 1
    assert model.simulate([0, 1, 0], u=[0, 0], steps=1, params="p.json").x[1, 0] == 2


def test_a_model_cannot_be_changed(cart):
    cart.A.data[:] = 7
    cart.x0[:] = 7
    assert (cart.A[0, 0], cart.x0[0]) == (1, 0)
    with pytest.raises(AttributeError):
        cart.A = None
