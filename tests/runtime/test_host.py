"""The library leaves its host program as it found it, and works whatever that has set."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import threadpoolctl

from mlqmc.runtime import blas, threads
from mlqmc.runtime.blas import serial_blas
from mlqmc.runtime.cores import usable_cores


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


def overlapping_calls(seen):
    """Two threads go in, and the first comes out first. This gives what each saw along the way."""
    first, second = serial_blas(), serial_blas()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as two:
        one.submit(first.__enter__).result()
        two.submit(second.__enter__).result()
        one.submit(first.__exit__, None, None, None).result()
        during = two.submit(seen).result()
        two.submit(second.__exit__, None, None, None).result()
        return during, one.submit(seen).result(), two.submit(seen).result()


def test_overlapping_calls_give_the_host_its_blas_threads_back():
    def seen():
        found = threadpoolctl.threadpool_info()
        return max(own["num_threads"] for own in found if own["user_api"] == "blas")

    if (before := seen()) == 1:
        pytest.skip("BLAS has one thread already")
    assert overlapping_calls(seen) == (1, before, before)


def test_a_blas_with_a_limit_for_each_thread_is_held_in_each(monkeypatch):
    class Mkl(threading.local):
        threads = 8

        def get_num_threads(self):
            return self.threads

        def set_num_threads(self, count):
            self.threads = count

    mkl = Mkl()
    monkeypatch.setattr(blas, "_libraries", lambda per_thread: [mkl] * per_thread)
    assert overlapping_calls(mkl.get_num_threads) == (1, 8, 8)
    with threads._pool.__wrapped__() as pool:
        assert pool.submit(mkl.get_num_threads).result() == 1


def test_a_thread_that_outlives_the_main_script_can_price():
    ran = python("""
import threading, mlqmc
def late():
    threading.main_thread().join()
    model = mlqmc.BlackScholes(spot=100, rate=0.04, vol=0.3)
    option = mlqmc.Asian(strike=100, maturity=1)
    print(round(mlqmc.price(option, model, tol=2e-5, workers=2, method="sampling").value, 3))
threading.Thread(target=late).start()
""")
    assert (ran.stdout.strip(), ran.stderr) == (b"7.73", b"")


def test_a_console_with_no_plus_or_minus_sign():
    flags = "price --option european --spot 100 --strike 100 --rate 4% --vol 30% --maturity 1"
    ran = python(f"from mlqmc.cli import main; main({flags.split()})", PYTHONIOENCODING="cp874")
    assert (ran.returncode, ran.stdout[:7], b" +/- " in ran.stdout) == (0, b"13.7532", True)


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "9000000 100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_the_cores_keep_to_a_containers_quota(files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_cores(tmp_path) == cores
