import pytest

from mlqmc import studies
from mlqmc.cli import main, tables


@pytest.fixture
def mlqmc(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(arguments)
        return ended.value.code, *capsys.readouterr()

    return run


def test_paper_prints_our_numbers_beside_the_published_ones(mlqmc):
    status, out, err = mlqmc("paper", "--runs", "2", "--seed", "4")
    assert (status, err) == (0, "")
    rows = [line.split() for line in out.splitlines() if "±" in line]
    assert len(rows) == 26
    ours = studies.paper_tables(runs=2, seed=4).cells[-1]
    assert rows[-1][:4] == ["Single-level", "4096", f"{ours.variance:.1e}", "1.01e-04"]
    assert "“stddev” hold variances" in " ".join(out.split())


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("paper --runs 1", "runs"),
        ("paper --runs many", "--runs"),
        ("paper --seed -1", "seed"),
        ("paper --fast", "--fast"),
        ("app --port 70000", "--port"),
        ("papers", "papers"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(mlqmc, arguments, named):
    status, out, err = mlqmc(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err


def test_help_lists_the_commands(mlqmc):
    status, out, _ = mlqmc("--help")
    assert status == 0
    assert "Start the web app" in out
    assert "Start the web app" in mlqmc()[2]


def test_an_interrupt_ends_without_a_traceback(mlqmc, monkeypatch):
    def interrupted(**arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(tables, "paper_tables", interrupted)
    status, out, err = mlqmc("paper")
    assert (status, out, err.strip()) == (130, "", "mlqmc: interrupted")
