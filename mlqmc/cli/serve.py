"""`mlqmc app`."""

import click

from mlqmc.app_files import APP_ROOT


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), help="[default: the first free from 8501]")
def app(port: int | None) -> None:
    """Start the web app on this computer."""
    # Streamlit is slow to import, and no other command needs it.
    from streamlit.web.cli import main as streamlit

    flags = [] if port is None else ["--server.port", str(port)]
    streamlit.main(["run", str(APP_ROOT / "app.py"), *flags], "streamlit", standalone_mode=False)
