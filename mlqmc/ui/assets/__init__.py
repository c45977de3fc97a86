"""The styles and scripts that run in the visitor's browser."""

from functools import cache
from importlib.resources import files


@cache
def inline(*names: str) -> str:
    """The named .css and .js files of this folder, as HTML."""
    tags = ((name, "style" if name.endswith(".css") else "script") for name in names)
    return "".join(
        f"<{tag}>{files(__name__).joinpath(name).read_text('utf-8')}</{tag}>" for name, tag in tags
    )
