"""A fit beside other threads, signals and processes."""

import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import ubmcqmc

PATIENCE = 120


def quick(path: Path) -> ubmcqmc.Fit:
    return ubmcqmc.fit("Y ~ Volume", path, seed=1)


def test_a_forked_worker_can_fit_after_its_parent_has(datasets: Path) -> None:
    ours = quick(datasets / "vaso.csv")
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert (
            pool.submit(quick, datasets / "vaso.csv").result(PATIENCE).to_dict() == ours.to_dict()
        )


ENDLESS = """
import sys, threading, time, ubmcqmc
threading.Timer(0.3, print, ["another thread ran"], {"file": sys.stderr}).start()
try:
    ubmcqmc.fit("Y ~ Volume", sys.argv[1], points=2**30, seed=1, progress=True)
except KeyboardInterrupt:
    # This ends only when the threads of the fit have stopped using the processor.
    before = -1.0
    while time.process_time() - before > 0.02:
        before = time.process_time()
        time.sleep(0.2)
    print("stopped")
"""


def test_a_long_fit_shows_progress_lets_threads_run_and_stops_at_ctrl_c(datasets: Path) -> None:
    line = [sys.executable, "-c", ENDLESS, datasets / "vaso.csv"]
    with subprocess.Popen(
        line,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as child:
        try:
            shown = b""
            while b"sampling [" not in shown:
                more = child.stderr.read1()
                assert more, shown
                shown += more
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=PATIENCE)[0] == b"stopped\n"
        finally:
            child.kill()
    assert b"another thread ran" in shown and b"fewer `points` are quicker" in shown
