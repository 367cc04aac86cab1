"""Each command's method gives the program's answer."""

import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mldc

CASES = [
    ("cart", "simulate", {"x0": np.array([1, 0.1, 2]), "u": {"push": 0.1, "boost": False}},
     "sim --x0 1,0.1,2 --u 0.1,0"),
    ("thermostat", "simulate", {"inputs": Path("examples/thermostat.csv"), "show": ["cold"]},
     "sim --inputs examples/thermostat.csv --show cold"),
    ("cart", "simulate", {"u": [0.1, 0], "steps": np.int64(3), "mld": True, "params": {"Ts": 1}},
     "sim --u 0.1,0 --steps 3 --mld -DTs=1"),
    ("voting", "simulate", {"x0": [8, 1, 0, 0], "u": {"high": [0, 0.5, 1], "reset": 0}},
     "sim --x0 8,unknown,0 --u false,unknown,true,0"),
    ("thermostat", "verify", {"form": "tight"}, "verify --form tight"),
    ("thermostat", "verify", {"allow_affine": True}, "verify -a"),
    ("cart", "check", {}, "check"),
    ("cart", "check", {"assume": ["speed > 1", "boost"], "ask": "drag > 0"},
     "check --assume 'speed > 1' --assume boost --ask 'drag > 0'"),
    ("thermostat", "steady", {"assume": "outside == 24"}, "steady --assume 'outside == 24'"),
    ("thermostat", "steady", {"assume": "outside <= 10"}, "steady --assume 'outside <= 10'"),
    ("cart", "reach", {"to": "position >= 2", "from_": "speed <= 0.5"},
     "reach --to 'position >= 2' --from 'speed <= 0.5'"),
    ("cart", "reach", {"to": "position >= 8", "horizon": 3},
     "reach --to 'position >= 8' --horizon 3"),
    ("cart", "mpc", {"norm": np.inf, "ref": {"position": 8}, "steps": 3, "horizon": 4},
     "mpc --norm inf --ref position=8 --steps 3 --horizon 4"),
    ("cart", "mpc", {"norm": 2, "state_weight": np.diag([2, 1, 0]) + 0.1, "x0": {"position": 2}},
     "mpc --norm 2 --state-weight '[2.1,.1,.1;.1,1.1,.1;.1,.1,.1]' --x0 position=2"),
    ("cart", "mpc", {"ref": [8, 0, 0], "max": {"speed": 1}, "soft": 3, "safe_end": True},
     "mpc --ref 8,0,0 --max speed=1 --soft 3 --safe-end"),
    ("cart", "mpc", {"ref": {"position": 2}, "steps": 2, "plant": {"Ts": 0.4}},
     "mpc --ref position=2 --steps 2 --plant Ts=0.4"),
    ("cart", "mpc", {"x0": [8, 3, 3]}, "mpc --x0 8,3,3"),
    ("battery", "mpc",
     {"problem": "examples/battery_day.json", "horizon": 12, "params": {"capacity": 5}},
     "mpc --problem examples/battery_day.json --horizon 12 -Dcapacity=5"),
    ("cart", "pwa", {}, "pwa"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "method", "options", "command"), CASES)
def test_the_answer_is_the_programs(answer, name, method, options, command):
    result = getattr(mldc.compile(f"examples/{name}.hys"), method)(**options)
    expected = answer(f"{command} examples/{name}.hys")
    assert result.data == expected
    assert pickle.loads(pickle.dumps(result)).data == expected
    assert type(result).__name__ in repr(result)
    if isinstance(result, mldc.Trajectory) and name != "voting":
        for vector in "xuy":
            assert getattr(result, vector).tolist() == expected.get(vector, [])


def test_verdicts(cart):
    cart.write("other.json", params={"Ts": 0.4})
    assert cart.verify().proved
    with pytest.warns(mldc.ModelWarning):
        refuted = cart.verify(mld="other.json")
    assert (refuted.proved, refuted.refutation["kind"]) == (False, "unsound")
    assert refuted.refutation["message"] in repr(refuted)
    with pytest.raises(TypeError):
        bool(refuted)
    near, far = (cart.reach("position >= 2", horizon=horizon) for horizon in (4, 3))
    assert (near.reachable, near.unreachable, near.steps) == (True, False, 4)
    assert (far.reachable, far.unreachable) == (False, True)
    stopped = cart.reach("position >= 9", horizon=30, time_limit=1e-9)
    assert (stopped.reachable, stopped.unreachable) == (False, False)
    assert cart.check(assume=["boost", "~boost"]).conflict
    assert cart.steady(assume="position == 2")["position"] == 2
    assert cart.steady(assume="boost").x is None


def test_a_violation_ends_a_run_with_a_warning(cart):
    with pytest.warns(mldc.ModelWarning, match="charge"):
        run = cart.simulate(u=[-1, 1])
    assert (run.status, run.steps) == ("violated", 4)
    assert "charge" in run.reason


def test_bad_keywords(cart):
    with pytest.raises(TypeError, match="did you mean 'horizon'"):
        cart.mpc(horizn=3)
    with pytest.raises(TypeError, match="csv"):
        cart.simulate(csv=True)
    with pytest.raises(mldc.Error, match="did you mean 'position'"):
        cart.mpc(ref={"positon": 1})
    for options in ({"horizon": 2.5}, {"horizon": 10**30}, {"x0": [0, np.nan, 0]}, {"norm": 3}):
        with pytest.raises(mldc.Error):
            cart.mpc(**options)


def test_tables_in_every_form(cart):
    inputs = np.array([[1 / 3, 1], [-1e-7, 0], [0.25, 0]])
    run = cart.simulate(inputs=inputs)
    assert_array_equal(run.u, inputs)
    frame = pd.DataFrame(inputs, columns=cart.inputs)[["boost", "push"]]
    for table in (frame, frame.to_dict("list"), inputs.tolist(), run.to_pandas()):
        assert_array_equal(cart.simulate(inputs=table).x, run.x)
    noted = frame.assign(day=pd.date_range("2026-01-01", periods=3), remark=["a, b", "", 'c"'])
    with pytest.warns(mldc.ModelWarning, match="day|remark"):
        assert_array_equal(cart.simulate(inputs=noted).x, run.x)
    with pytest.raises(ValueError, match="differ in length"):
        cart.simulate(inputs={"push": [0, 0], "boost": [0]})
    with pytest.raises(mldc.Error):
        cart.simulate(inputs={"push": [0, np.nan, 0], "boost": 0})


def test_a_parameter_that_counts_up_is_not_taken_for_the_step():
    model = mldc.compile_text(
        """SYSTEM s { INTERFACE { INPUT { REAL u [0, 6]; } OUTPUT { REAL y; }
        PARAMETER { REAL k, G(1, 2); } } IMPLEMENTATION { OUTPUT { y = k*u + G(1, 2); } } }"""
    )
    gains = np.array([[[0, 10]], [[0, 20]], [[0, 30]]])
    run = model.simulate(inputs={"k": [0, 1, 2], "u": 2, "G": gains})
    assert_array_equal(run["y"], [10, 22, 34])
    assert_array_equal(run["k"], [0, 1, 2])


def test_arrays_and_ternaries_by_name():
    model = mldc.compile("examples/voting.hys")
    high = np.array([[0, 0.5, 1], [1, 1, 0.5]])
    run = model.simulate(inputs={"high": high, "reset": False}, show="vote")
    assert run.data["u"][0] == ["false", "unknown", "true", 0]
    assert_array_equal(run["high"], high)
    assert_array_equal(run["verdict"], [0, 0.5, 1])
    assert_array_equal(run["vote"], [0.5, 1])
    assert_array_equal(model.simulate(run.x[1], inputs=run.u[1:]).x, run.x[1:])
    named = {"high": ["false", "unknown", True], "reset": 0}
    assert_array_equal(model.step(model.x0, named)[0], run.x[1])
    with pytest.raises(ValueError, match="TERNARY"):
        model.simulate([8, 0, 1, 0], inputs=run.u)
    law = model.explicit(horizon=1, ref={"pressure": 5})
    assert_array_equal(law({"pressure": 8, "verdict": "unknown", "tripped": 0}), law([8, 1, 0, 0]))
    with pytest.raises(KeyError, match="pressure"):
        run["presure"]


def test_a_trajectory_shows_itself():
    run = mldc.compile("examples/bouncing_ball.hys").simulate(steps=200)
    frame = run.to_pandas()
    assert_array_equal(frame["height"], run.x[:, 0])
    assert_allclose(frame["time"], np.arange(201) * run.time[1])
    assert 0 < run.time[1] < 1
    assert run._repr_html_().count("<tr>") == len(repr(run).splitlines()) - 1 == 26
    panels = run.plot()
    assert_array_equal(panels[0].lines[0].get_xydata(), frame[["time", "height"]])
    assert len(run.plot(axes=panels)[0].lines) == 2
    assert_array_equal(run.plot(against="height")[0].lines[0].get_xdata(), run["height"])


def test_a_missing_extra_is_named(cart, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(ModuleNotFoundError, match="pip install pandas"):
        cart.mpc().to_pandas()
    with pytest.raises(ModuleNotFoundError, match="pip install highspy"):
        cart.controller(solver="highs")


def test_an_export(program, cart):
    cart.mpc(ref={"position": 8}, export="a.lp")
    program("mpc examples/cart.hys --ref position=8 --export b.lp")
    assert Path("a.lp").read_text() == Path("b.lp").read_text()


def test_modes_take_the_models_steps(cart):
    modes = cart.pwa().modes
    for point in np.random.default_rng(0).uniform([0, -3, 0, -1, 0], [10, 3, 3, 1, 1], (30, 5)):
        x, u = point[:3], np.array([point[3], round(point[4])])
        (mode,) = (m for m in modes if (m.H @ np.r_[x, u] <= m.K + 1e-9).all())
        assert_allclose(mode.A @ x + mode.B @ u + mode.f, cart.step(x, u)[0], atol=1e-12)
        assert (mode.C @ x + mode.D @ u + mode.g).shape == (0,)


def test_an_explicit_law(program, answer, cart):
    options = {"horizon": 2, "norm": 2, "ref": {"position": 8}, "input_weight": 0.1}
    law = cart.explicit(**options)
    flags = "--horizon 2 --norm 2 --ref position=8 --input-weight 0.1"
    Path("p").mkdir()
    assert law.report == answer(f"explicit examples/cart.hys {flags} -o p/k.h -o p/k.json")
    law.write("k.h")
    assert Path("k.h").read_text() == Path("p/k.h").read_text() == law.render("c", "k")
    controller = cart.controller(**options)
    for copy in (law, mldc.load_law("p/k.json"), pickle.loads(pickle.dumps(law))):
        for x in np.random.default_rng(0).uniform([1, -1, 0], [9, 1, 3], (10, 3)):
            region = copy.regions[copy.region(x)]
            assert copy.cost(x) == pytest.approx(controller.plan(x).cost, rel=1e-5)
            assert_allclose(copy(x), region.F @ x + region.g, atol=1e-9)
    assert law.region([10, 3, 0]) is None
    with pytest.raises(mldc.InfeasibleError):
        law([10, 3, 0])
    with pytest.raises(ValueError, match="speed"):
        law({"position": 1, "charge": 1})
    run = cart.simulate(law=law, steps=3)
    assert run.data == answer("sim examples/cart.hys --law p/k.json --steps 3")
    with pytest.raises(mldc.InfeasibleError):
        cart.explicit(horizon=1, terminal="speed >= 4")
    with pytest.raises(mldc.UndecidedError):
        cart.explicit(time_limit=1e-9)
    with pytest.raises(mldc.Error):
        mldc.Law(json.dumps({"format": "mldc-law"}))
