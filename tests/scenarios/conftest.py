import pytest

from mlqmc.cli import main


@pytest.fixture
def batch(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(content, *flags):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        with pytest.raises(SystemExit) as ended:
            main(["batch", "in", *flags])
        return ended.value.code, *capsys.readouterr()

    return run
