"""Controllers, closed loops and other solvers."""

import copy
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mldc

OPTIONS = {"horizon": 6, "norm": 2, "ref": {"position": 8}, "input_weight": 0.1, "change_weight": 1}
FLAGS = (
    "examples/cart.hys --horizon 6 --norm 2 --ref position=8 --input-weight 0.1 --change-weight 1"
)
BATTERY = {"params": {"capacity": 10, "sell": 0.05}, "horizon": 6, "cost": "bill"}


def close(value):
    return pytest.approx(value, rel=3e-6, abs=3e-6)


@pytest.fixture(params=["highs", "scip", "gurobi"])
def solver(request):
    if request.param == "gurobi":
        gurobipy = pytest.importorskip("gurobipy")
        try:
            gurobipy.Env(params={"OutputFlag": 0})
        except gurobipy.GurobiError as error:
            pytest.skip(f"Gurobi has no licence: {error}")
    return request.param


def test_a_plan_is_the_programs(answer, cart):
    controller = cart.controller(**OPTIONS)
    plan = controller.plan([2, 1, 1], u0=[0.5, 0])
    kept = plan.x.copy()
    expected = answer(f"mpc {FLAGS} --x0 2,1,1 --u0 0.5,0")
    assert (plan.status, plan.cost, plan.bound) == ("optimal", *[close(expected["cost"])] * 2)
    assert_allclose(plan.u, expected["u"], atol=1e-6)
    assert_allclose(plan.x, expected["x"], atol=1e-6)
    assert controller.plan().cost == close(plan.cost)
    assert controller.plan({"speed": 0}).x[0].tolist() == [2, 0, 1]
    assert controller.plan(pd.Series({"charge": 2, "speed": 1})).x[0].tolist() == [2, 1, 2]
    assert_array_equal(plan.x, kept)


def test_every_closed_loop_is_the_programs(answer, cart):
    expected = answer(f"mpc {FLAGS} --steps 8")
    controller = cart.controller(**OPTIONS)
    for run in (
        controller.simulate(steps=8),
        controller.simulate(cart.x0, steps=8, plant=cart.step),
        cart.mpc(steps=8, plant=lambda x, u: tuple(cart.step(x, u)[0]), **OPTIONS),
    ):
        assert (run.status, run.cost, run.bound) == ("optimal", close(expected["cost"]), None)
        assert_allclose(run.x, expected["x"], atol=1e-6)
    x = cart.x0
    for row in expected["x"][1:]:
        x, _ = cart.step(x, controller(x))
        assert_allclose(x, row, atol=1e-6)


def test_a_plant_that_differs_is_charged_as_by_the_program(answer, cart):
    plant = mldc.compile("examples/cart.hys", params={"Ts": 0.4})
    run = cart.controller(**OPTIONS).simulate(steps=5, plant=plant.step)
    assert run.cost == close(answer(f"mpc {FLAGS} --steps 5 --plant Ts=0.4")["cost"])


def test_a_loop_that_fails_keeps_its_steps(cart):
    controller = cart.controller(**OPTIONS)
    run = controller.simulate(steps=5, plant=lambda x, u: x + [6, 0, 0])
    assert (run.status, run["position"].tolist()) == ("infeasible", [0, 6, 12])
    assert "'position' to 12" in run.reason
    run = controller.simulate(steps=5, plant=lambda x, u: [8, 3, 3])
    assert (run.status, run.steps) == ("infeasible", 1)
    assert "position <= 10" in run.reason
    run = controller.simulate(steps=5, plant=lambda x, u: cart.step(x, [2, 0]))
    assert (run.status, run.steps) == ("infeasible", 1)
    assert controller.simulate([8, 3, 3], steps=5).u.shape == (0, 2)
    with pytest.raises(ZeroDivisionError):
        controller.simulate(steps=5, plant=lambda x, u: 1 / 0)
    with pytest.raises(mldc.Error, match="finite"):
        controller.simulate(steps=5, plant=lambda x, u: x * np.nan)


def test_an_infeasible_plan_is_a_result_and_a_call_raises(cart):
    controller = cart.controller(**OPTIONS)
    plan = controller.plan([8, 3, 3])
    assert (plan.status, plan.cost, plan.steps, plan.u.shape) == ("infeasible", None, 0, (0, 2))
    assert "position <= 10" in controller.explain()
    with pytest.raises(mldc.InfeasibleError, match="position <= 10"):
        controller([8, 3, 3])
    assert controller([0, 0, 3]).shape == (2,)
    with pytest.raises(mldc.UndecidedError):
        cart.controller(time_limit=1e-9)([0, 0, 3])


def test_a_limit_leaves_the_best_plan(hard):
    controller = hard.controller(horizon=1, node_limit=50)
    plan = controller.plan()
    assert plan.status == "node_limit"
    assert plan.bound < plan.cost == np.abs(hard.step(hard.x0, plan.u[0])[0]).sum()
    run = controller.simulate(steps=2)
    assert (run.status, run.data["unproved"]) == ("feasible", 2)


def test_signals_that_change(answer):
    day = pd.read_csv("examples/battery_day.csv")
    expected = answer(
        "mpc examples/battery.hys -Dcapacity=10 -Dsell=0.05 --horizon 6 --cost bill --steps 20"
        " --disturbance examples/battery_day.csv"
    )
    model = mldc.compile("examples/battery.hys")
    told_later = model.controller(disturbance=day[:1], **BATTERY)
    told_later.set(disturbance=day)
    by_keyword = model.controller(disturbance=day[:1], **BATTERY)
    by_keyword.set(u=day[["solar", "demand"]], params={"buy": day["buy"]})
    first = model.mpc(disturbance=day, **BATTERY)
    for controller in (model.controller(disturbance=day, **BATTERY), told_later, by_keyword):
        assert controller.plan().cost == close(first.cost)
        assert controller.simulate(steps=20).cost == close(expected["cost"])


def test_references_for_each_step(cart):
    ramp = np.linspace(0, 2, 5)
    expected = cart.mpc(reference={"position": ramp}, horizon=4).cost
    for signals in (
        {"ref": {"position": ramp}},
        {"ref": np.outer(ramp, [1, 0, 0])},
        {"reference": {"position": ramp}},
    ):
        controller = cart.controller(ref={"position": 9}, horizon=4)
        assert controller.plan(**signals).cost == close(expected)
    with pytest.raises(TypeError, match="horizon"):
        controller.set(horizon=3)
    with pytest.raises(TypeError, match="steps"):
        cart.controller(steps=3)
    with pytest.raises(mldc.Error, match="no parameter"):
        controller.set(params={"mass": 1})


def test_a_copy_goes_on_from_the_same_place():
    model = mldc.compile("examples/battery.hys")
    controller = model.controller(
        disturbance="examples/battery_day.csv", change_weight={"charge": 0.01}, **BATTERY
    )
    for step in range(14):
        controller(params={"sell": np.linspace(0, 0.1, 20)} if step == 5 else None)
    saved = pickle.dumps(controller)
    shutil.rmtree("examples")
    copies = [pickle.loads(saved), copy.deepcopy(pickle.loads(saved))]
    for _ in range(5):
        plan = controller.plan()
        for other in copies:
            assert other.plan().cost == close(plan.cost)
            other()
            other.set(x0=plan.x[1], u0=plan.u[0])
        controller()
        controller.set(x0=plan.x[1], u0=plan.u[0])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cart", OPTIONS),
        ("cart", {"ref": {"position": 8}, "x0": [3, 0.5, 1], "horizon": 6}),
        ("cart", {"ref": {"position": 8}, "norm": "inf", "horizon": 5, "input_weight": 1e3}),
        ("cart", {"x0": [8, 3, 3]}),
        ("cart", {"terminal": "position >= 8 & speed <= 0", "horizon": 9}),
        ("integral_action", {"norm": 2, "state_weight": 1, "input_weight": 1, "horizon": 4}),
        ("voting", {"ref": {"pressure": 5}, "horizon": 3}),
        ("battery", {"problem": "examples/battery_day.json", "horizon": 8}),
    ],
)
def test_another_solver_agrees_with_the_search(solver, name, options):
    model = mldc.compile(f"examples/{name}.hys")
    expected = model.mpc(**options)
    plan = pickle.loads(pickle.dumps(model.controller(solver=solver, **options))).plan()
    assert plan.status == expected.status
    assert plan.cost == (close(expected.cost) if expected.steps else None)


def test_another_solver_meets_limits_and_loops(solver, hard, cart):
    assert hard.mpc(horizon=1, node_limit=5, solver=solver).status == "node_limit"
    assert hard.mpc(horizon=1, time_limit=0.2, solver=solver).status == "time_limit"
    run = cart.mpc(steps=2, solver=solver, threads=2, **OPTIONS)
    assert run.cost == close(cart.mpc(steps=2, **OPTIONS).cost)


def test_another_solver_needs_no_bounds_and_no_binaries(solver):
    model = mldc.compile_text(
        """SYSTEM s { INTERFACE { STATE { REAL x; } INPUT { REAL u; } }
        IMPLEMENTATION { CONTINUOUS { x = x + u; } } }"""
    )
    plan = model.mpc(3, horizon=1, norm=2, state_weight=2, input_weight=1, solver=solver)
    assert (plan.status, plan.u[0, 0], plan.cost) == ("optimal", close(-2), close(6))
    with pytest.raises(mldc.Error, match="without end"):
        model.mpc(cost="u", solver=solver)


def test_a_coefficient_that_a_solver_drops_gives_no_false_optimum(solver):
    """The pump removes the error of 1 for 0.1, but only through the faint term."""
    model = mldc.compile_text(
        """SYSTEM s { INTERFACE { STATE { REAL x; } INPUT { REAL u [-1e13, 0]; BOOL pump; } }
        IMPLEMENTATION { CONTINUOUS { x = x + 1e-13*u; } MUST { u >= -1e13*pump; } } }"""
    )
    plan = model.mpc(1, horizon=1, state_weight=1, input_weight=[0, 0.1], solver=solver)
    assert plan.cost == close(0.1)
    assert plan.status == "optimal"


def test_a_faint_term_needs_no_bounds(solver):
    """The heater removes the error of 1 for 0.1. Through w it would cost 1e9."""
    model = mldc.compile_text(
        """SYSTEM s { INTERFACE { STATE { REAL x; } INPUT { REAL w; BOOL heat; } }
        IMPLEMENTATION { CONTINUOUS { x = x + 1e-9*w + heat; } } }"""
    )
    plan = model.mpc(-1, horizon=1, state_weight=1, input_weight=[1, 0.1], solver=solver)
    assert (plan.status, plan.cost) == ("optimal", close(0.1))


def test_faint_couplings_of_exact_sampling_give_no_false_optimum(root):
    """Given the couplings of distant rooms, HiGHS 1.16 calls 202.72 optimal."""
    plan = mldc.compile(root / "bench/field/building.hys").mpc(
        [18.2, 18.9, 17.9, 18.7, 17.1, 17.8, 18.1, 18.2, 17.5, 17.8],
        horizon=8,
        ref=[21] * 10,
        state_weight=1,
        input_weight=[0] + [0.1] * 10,
        disturbance=root / "bench/field/building.csv",
        solver="highs",
        threads=2,
    )
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(202.4631, abs=1e-3))


def test_scip_lasts_through_many_plans_with_squares():
    model = mldc.compile("examples/cart.hys")
    options = {"horizon": 2, "norm": 2, "ref": {"position": 8}, "input_weight": 0.1}
    controller = model.controller(solver="scip", **options)
    costs = [controller.plan([2, 1, 3]).cost for _ in range(80)]
    assert costs == close([model.mpc([2, 1, 3], **options).cost] * 80)


def test_a_solvers_exception_reaches_the_caller(cart, monkeypatch):
    controller = cart.controller(solver="highs", **OPTIONS)
    with monkeypatch.context() as patch:
        patch.setattr("highspy.Highs.run", lambda self: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            controller.plan()
    assert controller.plan().status == "optimal"
    with pytest.raises(ValueError, match="highs, scip, gurobi"):
        cart.controller(solver="cplex")
