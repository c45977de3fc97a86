"""The paper's tables as pictures: our runs are filled, and the published values open."""

import plotly.graph_objects as go

from mlqmc import checks
from mlqmc.captions.paper import method_name
from mlqmc.plots import theme
from mlqmc.studies import PaperCell, PaperTables
from mlqmc.studies.paper.published import CELLS

SAMPLES = sorted({cell.samples for cell in CELLS if cell.table == 1})
VARIANCE = "Variance of one run (price units²)"


def paper_variances(tables: PaperTables, *, as_printed: bool = False) -> go.Figure:
    """Variance against N_L for each method of Table 1: ours as lines, the paper's as open marks.

    `as_printed` takes the paper's heading "stddev" at its word, and squares its numbers.
    """
    methods: dict[tuple[str, str], list[PaperCell]] = {}
    for cell in _cells(tables, 1):
        methods.setdefault((cell.published.construction, cell.published.points), []).append(cell)
    lines = []
    for method, cells in methods.items():
        ours = theme.method_style(*method, multilevel=True) | {
            "x": [cell.published.samples for cell in cells],
            "hovertemplate": "N<sub>L</sub> = %{x}<br>variance %{y:.2g}",
        }
        lines += _ours_and_published(ours, cells, as_printed)
    return theme.figure(
        "Table 1: ours and the paper's",
        lines,
        x=theme.log_span("Samples on the finest level (N<sub>L</sub>)", SAMPLES, tickvals=SAMPLES),
        y=theme.log_axis(VARIANCE),
    )


def paper_times(tables: PaperTables, *, as_printed: bool = False) -> go.Figure:
    """Variance against time for the two rows of Table 2, with `as_printed` as for Table 1."""
    lines = []
    looks = theme.construction_look("regression"), (theme.ACCENT, "square")
    for cell, (colour, symbol) in zip(_cells(tables, 2), looks, strict=True):
        style = {
            "name": method_name(cell),
            "x": [1000 * cell.seconds],
            "mode": "markers",
            "marker": {"color": colour, "symbol": symbol, "size": 13},
            "hovertemplate": "%{x:.1f} ms<br>variance %{y:.2g}",
        }
        ours, published = _ours_and_published(style, [cell], as_printed)
        lines += [ours, published | {"x": [1000 * cell.published.seconds]}]
    return theme.figure(
        "Table 2: ours and the paper's",
        lines,
        x=theme.log_axis("Time of one run (ms)"),
        y=theme.log_axis(VARIANCE),
    )


def _cells(tables: PaperTables, table: int) -> list[PaperCell]:
    cells = [cell for cell in tables.cells if cell.published.table == table]
    if not cells:
        raise checks.InputError(
            f"these results lack Table {table}: run paper_tables(table={table})"
        )
    return cells


def _ours_and_published(
    style: theme.Style, cells: list[PaperCell], as_printed: bool
) -> list[theme.Style]:
    shared = style | {"legendgroup": style["name"]}
    published = {
        "name": f"{style['name']} (paper)",
        "y": [cell.published.variance ** (2 if as_printed else 1) for cell in cells],
        "mode": "markers",
        "marker": {**style["marker"], "symbol": f"{style['marker']['symbol']}-open", "size": 13},
        "showlegend": False,
    }
    return [shared | {"y": [cell.variance for cell in cells]}, shared | published]
