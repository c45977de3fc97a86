"""Past each limit, every door refuses before it allocates, and says what to lower."""

import runpy
import sys

import pytest

from mlqmc.app_files import APP_ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads memory from /proc")

BENCHMARKS = APP_ROOT / "benchmarks"
# Drawing a page takes a megabyte or two. Sampling takes tens.
SPARE_MEGABYTES = 12

# The setting to lower and the limit, as each refusal must give them.
SAYS = {
    "library: steps": ("lower levels", "21,201"),
    "library: fixings": ("fixings must", "21,201"),
    "library: dates": ("fixings must", "21,201"),
    "library: dimension": ("lower the fixings or the assets", "21,201"),
    "library: Greeks": ("lower the fixings or the assets", "21,201"),
    "library: integral": ("dim must", "21,201"),
    "library: LT": ("fewer steps", "4,096"),
    "library: samples": ("samples must", "4,294,967,296"),
    "library: coarse samples": ("lower samples or levels", "4,294,967,296"),
    "library: replicates": ("replicates must", "100,000"),
    "library: work": ("lower samples, levels or replicates", "1e+12"),
    "library: assets": ("spots must", "200"),
    "library: sweep": ("spot must", "50,000"),
    "library: map": ("points", "50,000"),
    "command: fixings": ("fixings must", "21,201"),
    "command: dimension": ("lower the fixings or the assets", "21,201"),
    "command: assets": ("spots must", "200"),
    "command: replicates": ("runs must", "100,000"),
    "command: batch": ("row 2, column fixings", "21,201"),
    "link: steps": ("lower levels or refinement", "21,201"),
    "link: fixings": ("fixings=21202 was ignored", "21,201"),
    "link: dimension": ("lower fixings or the assets", "21,201"),
    "link: LT": ("fewer steps", "4,096"),
    "link: samples": ("samples=4294967297 was ignored", "from 1 to 4"),
    "link: replicates": ("replicates=100001 was ignored", "100,000"),
    "link: assets": ("spots must", "200"),
    "link: sweep": ("sweep_points=10000 was ignored", "choices"),
    "link: work": ("Lower the samples", "MLQMC_MAX_WORK", "1,000,000,000"),
    "link: work to compare": ("Lower the samples", "MLQMC_MAX_WORK", "1,000,000,000"),
    "link: work on levels": ("Lower the samples", "MLQMC_MAX_WORK", "1,000,000,000"),
}


@pytest.fixture(scope="module")
def outcomes():
    in_child = runpy.run_path(str(BENCHMARKS / "harness.py"))["in_child"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(APP_ROOT))
        # Each thread of BLAS reserves address space, which would count against the cap.
        patch.setenv("OPENBLAS_NUM_THREADS", "1")
        found = in_child([str(BENCHMARKS / "past_limits.py")], gigabytes=3)
    assert found.keys() == SAYS.keys(), found
    return found


@pytest.mark.parametrize("case", SAYS)
def test_the_refusal_says_what_to_lower(outcomes, case):
    for words in SAYS[case]:
        assert words in outcomes[case]["said"]


@pytest.mark.parametrize("case", SAYS)
def test_the_refusal_comes_before_allocating(outcomes, case):
    assert outcomes[case]["megabytes"] < SPARE_MEGABYTES
