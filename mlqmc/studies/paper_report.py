"""The rerun tables as text, the same on the page and on the command line."""

from scipy.stats import chi2

from mlqmc.engine.result import CONFIDENCE, with_error
from mlqmc.studies import published
from mlqmc.studies.findings import reference_digits
from mlqmc.studies.labels import method_label
from mlqmc.studies.paper import PaperCell, PaperTables

EXPERIMENT = (
    f"{published.AUTHORS}, “{published.TITLE}”, price an Asian call with spot "
    f"{published.MODEL.spot:g}, strike {published.OPTION.strike:g}, rate {published.MODEL.rate:g}, "
    f"volatility {published.MODEL.vol:g} and maturity {published.OPTION.maturity:g} on "
    f"{2**published.LEVELS} steps, with randomly shifted Sobol points."
)
MISPRINT = "The columns that the paper heads “stddev” hold variances, so ours are variances too."
HEADINGS = {
    1: "Table 1: four multilevel methods",
    2: "Table 2: multilevel against single-level",
}


def rows(tables: PaperTables, table: int) -> list[dict[str, str]]:
    return [_row(cell) for cell in tables.cells if cell.published.table == table]


def key(tables: PaperTables) -> str:
    """What the columns mean."""
    return (
        "N_L is the samples on the finest level. Ratio is our variance over the paper's. Each of "
        f"our averages has its {CONFIDENCE:.0%} interval, and estimates "
        f"{reference_digits(tables.grid_reference)}, the exact price on this grid. Times are "
        "milliseconds for one run: ours on this computer, and the paper's on its authors'. Both "
        "rows of Table 2 use Sobol points and the regression transform."
    )


def agreement(tables: PaperTables) -> str:
    """How close our variances are to the published ones, and how close chance lets them be."""

    def span(*, random: bool) -> str:
        ratios = [c.ratio for c in tables.cells if (c.published.points == "random") == random]
        return f"{min(ratios):.2f} to {max(ratios):.2f}"

    freedom = tables.runs - 1
    low, high = (bound / freedom for bound in chi2.interval(CONFIDENCE, freedom))
    return (
        f"From {tables.runs:,} runs, our variances are {span(random=False)} times the published "
        f"ones for QMC, and {span(random=True)} times for Monte Carlo. With this many runs, chance "
        f"alone puts a variance at {low:.2f} to {high:.2f} times its true value "
        f"({CONFIDENCE:.0%} range), and the published ones are estimates too."
    )


def _row(cell: PaperCell) -> dict[str, str]:
    paper = cell.published
    method = method_label(paper.construction, paper.points)
    if paper.table == 2:
        method = "Single-level" if paper.coarsest else "Multilevel"
    return {
        "Method": method,
        "N_L": str(paper.samples),
        "Variance": f"{cell.variance:.1e}",
        "Paper's variance": f"{paper.variance:.{2 if paper.table == 2 else 1}e}",
        "Ratio": f"{cell.ratio:.2f}",
        "Average": with_error(cell.average, cell.error),
        "Paper's average": f"{paper.average:.{4 if paper.table == 2 else 3}f}",
        "Time (ms)": f"{1000 * cell.seconds:.1f}",
        "Paper's time": f"{1000 * paper.seconds:.1f}",
    }
