import pytest

from mlqmc.ui.computing import calls as computing
from mlqmc.ui.computing.cache import ResultCache
from ui.visitor import visitor


@pytest.fixture
def app(monkeypatch):
    monkeypatch.delenv("MLQMC_MAX_WORK", raising=False)
    return visitor()


@pytest.fixture
def own_cache(monkeypatch):
    """An empty result cache that no other test sees."""
    monkeypatch.setattr(computing, "RESULTS", ResultCache(max_entries=100, max_bytes=10**7))
