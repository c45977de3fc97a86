"""Where app.py, pages/ and .streamlit/ are: inside an installed package, beside a checkout's."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
