import pytest
from streamlit.testing.v1 import AppTest

from mlqmc.app_files import APP_ROOT
from mlqmc.ui.computing import calls as computing
from mlqmc.ui.computing.cache import ResultCache


@pytest.fixture
def app(monkeypatch):
    """A new visitor, who has not yet opened a page."""
    monkeypatch.delenv("MLQMC_MAX_WORK", raising=False)
    return AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)


@pytest.fixture
def own_cache(monkeypatch):
    """An empty result cache that no other test sees."""
    monkeypatch.setattr(computing, "RESULTS", ResultCache(max_entries=100, max_bytes=10**7))
