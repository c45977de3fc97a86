import numpy as np
import pytest

import mlqmc
from cases import MARKET, PAPER_OPTION
from mlqmc import plots, studies
from mlqmc.plots import theme
from mlqmc.studies.paper.published import CELLS
from mlqmc.transforms import CONSTRUCTIONS


@pytest.fixture(scope="module")
def curve():
    return studies.convergence(PAPER_OPTION, MARKET, levels=3, samples=8, construction="pca")


@pytest.fixture(scope="module")
def vectors():
    return studies.transform_vectors(PAPER_OPTION, MARKET, level=3, levels=3, construction="pca")


@pytest.fixture(scope="module")
def figures(curve, vectors):
    cells = tuple(studies.PaperCell(cell, 7.7, 0.1, 2 * cell.variance, 0.1) for cell in CELLS)
    return {
        "convergence": plots.convergence(curve),
        "level_variances": plots.level_variances(curve),
        "paper_variances": plots.paper_variances(studies.PaperTables(10, cells, None)),
        "regression_vectors": plots.regression_vectors(vectors),
        "transform_columns": plots.transform_columns(vectors),
    }


def test_convergence_is_log_log_with_guides_of_the_stated_slopes(figures, curve):
    figure = figures["convergence"]
    line, *guides = figure.data
    assert (line.x, line.y) == (curve.work, curve.errors)
    assert figure.layout.xaxis.type == figure.layout.yaxis.type == "log"
    slopes = {guide.name: np.polyfit(np.log(guide.x), np.log(guide.y), 1)[0] for guide in guides}
    assert slopes == pytest.approx({"slope −½": -0.5, "slope −1": -1})


def test_a_log_plot_of_zeros_says_why_it_is_empty(figures):
    worthless = mlqmc.Asian(strike=0, maturity=1, kind="put")
    figure = plots.level_variances(studies.convergence(worthless, MARKET, levels=2, samples=2))
    assert [note.text for note in figure.layout.annotations] == ["Every value is zero"]
    assert not figures["level_variances"].layout.annotations


def test_the_two_variances_of_a_level_are_kept_apart(figures, curve):
    one_sample, mean = figures["level_variances"].data
    assert list(one_sample.y) == [level.variance for level in curve.estimate.levels]
    assert list(mean.y) == [level.estimate_variance for level in curve.estimate.levels]


def test_the_vector_figures_draw_their_rows(figures, vectors):
    drawn = [line.y for line in figures["regression_vectors"].data]
    np.testing.assert_array_equal(drawn, [*vectors.fine, *vectors.coarse])
    drawn = [line.y for line in figures["transform_columns"].data]
    np.testing.assert_array_equal(drawn, vectors.columns)


def test_our_variances_are_lines_and_the_papers_are_marks(figures):
    ours, published = figures["paper_variances"].data[-2:]
    assert (ours.y[-1], published.y[-1], published.mode) == (6.4e-5, 3.2e-5, "markers")


def test_a_construction_looks_the_same_in_every_figure(figures):
    lines = [line for f in figures.values() for line in f.data if line.name.endswith("PCA")]
    lines.append(figures["transform_columns"].data[0])
    assert len(lines) == 4
    assert {(x.line.color, x.marker.symbol) for x in lines} == {theme.construction_look("pca")}


def test_no_two_constructions_share_a_colour_or_a_marker():
    colours, markers = zip(*map(theme.construction_look, CONSTRUCTIONS), strict=True)
    assert len(set(colours)) == len(set(markers)) == len(CONSTRUCTIONS)
