import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, so that a failure can be repeated.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """In a parallel run, a file's tests share their set-up, and so do all the browser tests."""
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            group = "browser" if item.path.parent.name == "browser" else item.path.stem
            item.add_marker(pytest.mark.xdist_group(group))
