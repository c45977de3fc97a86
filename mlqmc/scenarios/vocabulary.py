"""The headings that desks use, beyond each field's own names."""

from mlqmc.scenarios.spelling import keys

# Columns that are no field of an option or a model, but that the reader uses.
ROLES = (
    *("exercise", "maturity_unit", "as_of", "futures"),
    *("quantity", "side", "multiplier", "currency"),
)

DOMESTIC = keys(
    "rd, r dom, dom rate, domestic, domestic rate, domestic interest rate, rate dom, "
    "rate domestic, domestic rf, quote rate, term ccy rate"
)
KNOCKS_OUT = keys("KO, KO level, KO barrier, knock-out, knock-out level, knock-out barrier")
KNOCKS_IN = keys("KI, KI level, KI barrier, knock-in, knock-in level, knock-in barrier")
# These may give a contract's whole life, and not the time that is left of it.
WHOLE_LIFE = keys("tenor, term, original tenor, Laufzeit, durée, plazo, prazo, durata, looptijd")
FREQUENCIES = keys(
    "frequency, freq, fixing frequency, fixing freq, observation frequency, obs frequency, "
    "obs freq, averaging frequency, avg frequency, avg freq, monitoring frequency, monitoring, "
    "barrier monitoring, sampling, sampling frequency, fixing interval, Frequenz, fréquence, "
    "frecuencia, frequenza"
)
PER_YEAR = keys("fixings per year, observations per year, obs per year, fixings p.a.")

# These are read only if no other column gives the field, since they have other meanings too.
VAGUE_NAMES = {
    "spot": keys("underlying, last, stock, current price, Kurs, cours, precio, prezzo, 现价"),
    "strike": keys("X"),
    "vol": keys("std dev, stdev, standard deviation"),
    "maturity": keys("time, duration, life, end date, term"),
    "rate": keys("IR, discount rate, funding rate, OIS, SOFR"),
    "quantity": keys("contracts, lots, units, size, shares, Kontrakte, contrats, contratos"),
    "as_of": keys("report date, quote date, position date, snapshot date, Stand"),
}
LOOSE_NAMES = {
    "model": keys("Modell, modèle, modelo, modello"),
    "kind": keys(
        "right, option right, CP ind, PC ind, put call indicator, call put indicator, put or call, "
        "call put type, option kind, CP type"
    ),
    "spot": keys(
        "spot px, spot rate, spot ref, ref spot, FX spot, und price, und px, undl price, undl px, "
        "underlying px, underlying spot, underlying last, underlier price, share price, "
        "asset price, index level, spot level, underlying level, Kassakurs, Aktienkurs, Spotpreis, "
        "prix spot, cours spot, precio spot, спот, 标的价格, 原資産価格"
    ),
    "futures": keys(
        "futures, future, futures price, future price, fut price, fut px, futures px, "
        "underlying future, forward, fwd, forward price, fwd price, Terminkurs"
    ),
    "strike": keys(
        "strike px, strike level, strike rate, strk, Basispreis, Ausübungspreis, prix d'exercice, "
        "precio de ejercicio, preço de exercício, prezzo di esercizio, uitoefenprijs, страйк, "
        "行权价, 行使価格"
    ),
    "rate": DOMESTIC
    | keys(
        "rfr, rf rate, int rate, riskless rate, risk-free interest rate, zero rate, Zins, "
        "Zinssatz, risikoloser Zins, taux, taux d'intérêt, taux sans risque, tasa, "
        "tasa de interés, tipo de interés, taxa, taxa de juros, tasso, rente, ставка, 利率, "
        "无风险利率, 金利"
    ),
    "dividend": keys(
        "yield, yld, div rate, dividend rate, div yld, dvd yld, dvd yield, divs, DY, foreign, "
        "foreign rate, foreign interest rate, for rate, rate for, rate foreign, r for, "
        "foreign rf, convenience yield, Dividende, Dividendenrendite, rendement du dividende, "
        "taux de dividende, dividendo, dividendos, dividendi, dividendrendement, дивиденды, "
        "дивидендная доходность, 股息率, 配当利回り"
    ),
    "vol": keys(
        "IV, ivol, impl vol, imp vol, vola, volat, Volatilität, volatilité, volatilidad, "
        "volatilidade, volatilità, volatiliteit, волатильность, 波动率, ボラティリティ"
    ),
    "maturity": WHOLE_LIFE
    | keys(
        "TTM, TTE, tau, DTE, DTM, to expiry, to expiration, to maturity, to exp, time to exp, "
        "time to expiration, time left, remaining life, expiration, expires, exp, mat, "
        "expiry date, expiration date, exp date, maturity date, mat date, exercise date, "
        "expiry dt, Restlaufzeit, Fälligkeit, Verfall, Verfallstag, Verfallsdatum, échéance, "
        "date d'échéance, maturité, vencimiento, fecha de vencimiento, vencimento, scadenza, "
        "expiratie, срок, экспирация, 到期日, 期限, 満期, 満期日"
    ),
    "fixings": FREQUENCIES
    | PER_YEAR
    | keys(
        "fixing, observations, obs, n obs, num obs, no. of obs, num fixings, no. of fixings, "
        "fixing count, observation count, num observations, no. of observations, "
        "number of observations, observation dates, averaging dates, monitoring dates, "
        "averaging points, fixing times, fixing schedule, Beobachtungen, constatations"
    ),
    "average": keys(
        "avg type, averaging type, avg method, average method, averaging method, mean type, "
        "Durchschnitt, Mittelung, moyenne, promedio"
    ),
    "barrier": KNOCKS_OUT | KNOCKS_IN | keys("barrier price, Barriere, barrera, barriera, барьер"),
    "style": keys("knock type, barrier direction, barrier kind, knock, in/out, up/down"),
    "rebate": keys("rebate amount, cash rebate, barrier rebate"),
    "exercise": keys(
        "exercise, exercise style, exercise type, ex style, exer style, exer type, option style, "
        "A/E, E/A, Am/Eu, Eu/Am, Amer/Euro, Euro/Amer, American/European, European/American, "
        "Ausübung, Ausübungsart, exercice, type d'exercice, ejercicio, estilo, esercizio"
    ),
    "maturity_unit": keys(
        "maturity unit, maturity units, tenor unit, tenor units, term unit, time unit, "
        "time units, expiry unit, T unit, period unit, Laufzeiteinheit"
    ),
    "as_of": keys(
        "as of, as of date, as at, valuation, valuation date, val date, pricing date, eval date, "
        "evaluation date, COB, COB date, business date, today, Bewertungstag, Bewertungsdatum, "
        "Stichtag, date de valorisation, date d'évaluation, fecha de valoración, "
        "data di valutazione"
    ),
    "quantity": keys(
        "quantity, qty, position, pos, net position, net qty, position size, number of contracts, "
        "no. of contracts, num contracts, number of options, Anzahl, Menge, Stück, Stückzahl, "
        "quantité, cantidad, quantidade, quantità, aantal, количество, 数量"
    ),
    "side": keys("buy/sell, B/S, long/short, L/S, buy or sell, Kauf/Verkauf, sens"),
    "multiplier": keys(
        "multiplier, mult, contract multiplier, contract size, cont size, OPT_CONT_SIZE, "
        "lot size, point value, Bezugsverhältnis, Kontraktgröße, quotité"
    ),
    "currency": keys(
        "currency, ccy, cur, curr, crncy, currency primary, trade currency, trade ccy, Währung, "
        "devise, moneda, moeda, divisa"
    ),
}

# These head a column of options, of calls and puts, or of neither. Its cells show which.
PRODUCTS = keys(
    "type, option type, opt type, product, product type, payoff, payoff type, instrument type, "
    "option typ, opt typ, contract type, structure, Typ, Art, "
    "Optionstyp, Optionsart, Produkt, produit, type d'option, "
    "tipo, tipo de opción, tipo de opção, producto, produto, prodotto, soort, тип, 类型, 種類"
)
VAGUE = PRODUCTS | keys("instrument, side, direction, flag, class, category, strike type")

CURRENCIES = keys(
    "USD, EUR, GBP, JPY, CHF, CAD, AUD, NZD, CNY, CNH, HKD, SGD, INR, KRW, SEK, NOK, DKK, PLN, "
    "CZK, HUF, RUB, TRY, ZAR, BRL, MXN, GBX"
)
ANY_CURRENCY = "|".join(sorted(CURRENCIES))  # for a pattern
LONG = keys(
    "buy, b, bought, bot, long, l, purchase, purchased, buy to open, buy to close, BTO, BTC, "
    "we buy, Kauf, achat, compra, acquisto, koop"
)
SHORT = keys(
    "sell, s, sold, sld, short, written, write, sale, sell to open, sell to close, STO, STC, "
    "sell short, we sell, Verkauf, vente, venta, venda, vendita, verkoop"
)
# These size a position in money or in units, and the heading does not say which.
NOTIONALS = keys("notional, notional amount, nominal, Nennwert, Nominalbetrag, notionnel")
TOTALS = keys(
    "total, totals, subtotal, subtotals, sum, net, Summe, Gesamt, Gesamtsumme, Zwischensumme, "
    "somme, totaux, suma, soma, totale, totaal, итого, всего, 合计, 合計, 总计"
)
