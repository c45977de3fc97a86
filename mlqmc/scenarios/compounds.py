"""Headings that are put together from words, as OPT_UNDL_PX and "Cours du sous-jacent" are."""

from collections.abc import Sequence

from mlqmc.scenarios.spelling import keys

_PRICE = keys(
    "price, px, pr, prc, level, lvl, last, close, Kurs, Preis, cours, prix, precio, prezzo, preço"
)
_TYPE = keys("type, typ, style, Art")
# A field has one word that names it. The second set has the words that may stand beside that one.
_RECIPES = {
    "strike": (keys("strike, strk"), _PRICE),
    "spot": (
        keys(
            "underlying, underlier, undl, undly, und, ul, spot, Basiswert, Basiswerts, jacent, "
            "subyacente, sottostante, subjacente"
        ),
        _PRICE | keys("spot, stock, index, value, ref, reference, sous"),
    ),
    "vol": (
        keys("vol, vola, volatility, IV, ivol, Volatilität, volatilité, volatilidad, volatilità"),
        keys("implied, impl, imp, implizite, implicite, implícita, mark, BS, pricing"),
    ),
    "rate": (
        keys("rate, rt, Zins, Zinssatz, taux, tasa, tasso"),
        keys("finance, financing, interest, int, riskfree, risikofreier, libre, riesgo"),
    ),
    "dividend": (
        keys("yield, yld, Rendite, rendement, rentabilidad, rendimiento, rendimento"),
        keys("dividend, div, dvd, dividende, dividendes, dividendo, dividendos, dividendi, ind"),
    ),
    "maturity": (
        keys("expiry, expire, expiration, exp, maturity, échéance, vencimiento, scadenza"),
        keys("date, dt, fecha, data"),
    ),
    "exercise": (keys("exercise, exer, exerc"), _TYPE),
}
_FILLERS = keys("of, the, de, du, des, d, la, le, l, del, di, do, da, por, eqy, active, eod, 1545")


def field_of(found: Sequence[str]) -> str | None:
    """Every word must be known, since one more can change the meaning: "initial spot price".

    >>> field_of(["cours", "du", "sous", "jacent"]), field_of(["initial", "spot", "price"])
    ('spot', None)
    """
    said = set(found) - _FILLERS
    for field, (names, others) in _RECIPES.items():
        if len(said) > 1 and any(said - {name} <= others for name in said & names):
            # "Sous-jacent" alone heads the underlying's name.
            return None if said == {"sous", "jacent"} else field
    return None
