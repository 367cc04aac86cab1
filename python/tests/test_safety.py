"""Signals, threads, memory, and objects that die in any order."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import mldc


@contextmanager
def signal_soon(number):
    """Another thread sends it, so it comes only if the solve has released the GIL."""
    timer = threading.Timer(0.3, os.kill, (os.getpid(), number))
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@pytest.fixture(autouse=True)
def default_ctrl_c():
    """A shell's background job starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("solver", [None, "highs", "scip"])
def test_ctrl_c_stops_a_solve(hard, solver):
    controller = hard.controller(horizon=1, solver=solver)
    for solve in (controller.plan, lambda: hard.mpc(horizon=1, solver=solver)):
        with pytest.raises(KeyboardInterrupt), signal_soon(signal.SIGINT):
            solve()
    assert controller.plan(u=np.zeros(50)).status == "optimal"
    assert hard.A.shape == (6, 6)


def test_a_signal_handler_cannot_enter_a_solve(hard):
    controller = hard.controller(horizon=1)
    before = signal.signal(signal.SIGUSR1, lambda *_: controller.plan())
    with pytest.raises(RuntimeError, match="middle of a call"), signal_soon(signal.SIGUSR1):
        controller.plan()
    signal.signal(signal.SIGUSR1, before)


def test_threads_share_a_model_and_a_controller(cart):
    options = {"horizon": 4, "ref": {"position": 8}}
    controller = cart.controller(**options)

    def work(position):
        x = [position, 0, 3]
        costs = [controller.plan(x).cost, cart.mpc(x, **options).cost]
        return [*costs, cart.controller(**options).plan(x).cost, *cart.step(x, [1, 0])[0]]

    positions = np.linspace(0, 9, 40)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(work, positions))
    np.testing.assert_allclose(together, [work(p) for p in positions], rtol=1e-5, atol=1e-5)


def test_objects_die_in_any_order(python):
    python("""
        import gc, itertools, mldc

        uses = {
            "model": lambda model: model.step([0, 0, 3], [1, 0])[0][1] == 0.5,
            "controller": lambda controller: controller([0, 0, 3])[0] == 1,
            "plan": lambda plan: plan["push"][0] == 1,
            "law": lambda law: law([0, 0, 3])[0] == 1,
        }
        for order in itertools.permutations(uses):
            live = {"model": mldc.compile("examples/cart.hys")}
            live["controller"] = live["model"].controller(horizon=1, ref={"speed": 3})
            live["law"] = live["model"].explicit(horizon=1, ref={"speed": 3})
            live["plan"] = live["controller"].plan()
            for name in order:
                del live[name]
                assert all(uses[name](thing) for name, thing in live.items())
        gc.collect()
    """)


def test_a_finalizer_may_use_what_dies_with_it(python):
    printed = python("""
        import gc, mldc

        class Late:
            def __del__(self):
                for use in self.uses:
                    try:
                        use()
                    except RuntimeError as error:
                        print(error)

        def litter():
            model = mldc.compile("examples/cart.hys")
            controller, law = model.controller(), model.explicit(horizon=1)
            late = Late()
            late.uses = [model.verify, controller.plan, lambda: law([0, 0, 3]), lambda: repr(late)]
            return late

        gc.disable()
        litter()
        gc.collect()
        print("then at exit")
        last = litter()
    """)
    assert printed.startswith("this object has been finalized\n" * 3 + "then at exit")


def test_the_interpreter_ends_during_a_solve(python, hard):
    Path("hard.pickle").write_bytes(pickle.dumps(hard.controller(horizon=1)))
    python("""
        import pickle, threading, time

        with open("hard.pickle", "rb") as file:
            threading.Thread(target=pickle.load(file).plan, daemon=True).start()
        time.sleep(0.3)
    """)


def bytes_in_use():
    class Usage(ctypes.Structure):
        _fields_ = [("counts", ctypes.c_size_t * 10)]

    libc = ctypes.CDLL(None)
    if not hasattr(libc, "mallinfo2") or hasattr(libc, "__asan_init"):
        pytest.skip("only glibc's own allocator tells what is in use")
    libc.mallinfo2.restype = Usage
    counts = libc.mallinfo2().counts
    return counts[4] + counts[7]  # mapped, and from the heap


def test_memory_is_flat(cart):
    controller = cart.controller(horizon=1, ref={"speed": 1})

    def work(calls):
        for call in range(calls):
            controller([call % 7, 0, 3], ref=[0, call % 2, 0])
        for _ in range(calls // 1000):
            cart.mpc(horizon=2, reference={"speed": [1, 2]})
            mldc.compile("examples/cart.hys").controller().plan([8, 3, 3])
        return bytes_in_use(), sys.getallocatedblocks()

    before = work(5000)
    after = work(100_000)
    assert after[0] - before[0] < 300_000
    assert after[1] - before[1] < 10_000
