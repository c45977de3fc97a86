import pytest


@pytest.fixture
def batch(tmp_path, command, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(content, *flags):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        return command("batch", "in", *flags)

    return run
