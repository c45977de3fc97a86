"""The paper's Table 1 as a picture."""

import plotly.graph_objects as go

from mlqmc.plots import theme
from mlqmc.studies import PaperCell, PaperTables


def paper_variances(tables: PaperTables) -> go.Figure:
    """Variance against N_L for each method of Table 1: ours as lines, the paper's as open marks."""
    methods: dict[tuple[str, str], list[PaperCell]] = {}
    for cell in tables.cells:
        if cell.published.table == 1:
            methods.setdefault((cell.published.construction, cell.published.points), []).append(
                cell
            )
    lines = []
    for method, cells in methods.items():
        style = theme.method_style(*method)
        shared = {
            **style,
            "legendgroup": style["name"],
            "x": [cell.published.samples for cell in cells],
            "hovertemplate": "N<sub>L</sub> = %{x}<br>variance %{y:.2g}",
        }
        marker = {**style["marker"], "symbol": f"{style['marker']['symbol']}-open", "size": 13}
        lines += [
            {**shared, "y": [cell.variance for cell in cells]},
            {
                **shared,
                "name": f"{style['name']} (paper)",
                "y": [cell.published.variance for cell in cells],
                "mode": "markers",
                "marker": marker,
                "showlegend": False,
            },
        ]
    return theme.figure(
        "Table 1: ours and the paper's",
        lines,
        x=theme.log_axis("Samples on the finest level (N<sub>L</sub>)", tickvals=lines[0]["x"]),
        y=theme.log_axis("Variance of one run (price units²)"),
    )
