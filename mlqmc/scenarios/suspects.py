"""Which of the columns that are not read may hold a term of the contract.

This only names the suspicion. `doubts` then refuses the rows whose price it could change.
"""

import difflib
import re
from collections.abc import Collection
from functools import lru_cache

from mlqmc.scenarios import headings, numerals, periods, phrases, vocabulary
from mlqmc.scenarios.spelling import key, keys, words

# The heading of a column that carries a line from outside the table.
REMARK = re.compile(r"note in (?:row \d+|sheet name|another sheet)")
# A put as exchanges and data vendors name it: AAPL 270115P00100000, or AAPL US 01/15/27 P100.
PUT_SYMBOL = re.compile(r"\d{6}P\d{2,8}\b|\d/\d+ P\d|\d(?:PE|-P)$|\b\d+(?:\.\d+)? P$")
_LISTED_PUT = re.compile(r"\d.*\bput\b|\bput\b.*\d|^P \w+ .*\d", re.IGNORECASE)
LARGEST_YIELD = 0.15
# What a column such as "Strike type" says of a level that is not in money.
NOT_A_PRICE = re.compile(r"%|\b(?:pct|percent|percentage|relative|rel|moneyness|delta|offset)\b")

# A heading with one of these is about the trade, whatever else it has: "Fixing source".
_ABOUT = keys(
    "id, comment, comments, note, notes, remark, remarks, memo, source, src, trader, trading, "
    "book, desk, portfolio, counterparty, cpty, client, customer, account, broker, ticker, symbol, "
    "ISIN, CUSIP, SEDOL, RIC, currency, ccy, curve, calendar, fee, fees, commission, volume, fill, "
    "entry, market, mkt, bond, treasury, auto, notice, report, reporting, review, margin, pnl, "
    "reval, revaluation, rebalance, rebalancing, hedging, loss, profit, "
    "distance, prob, probability, delta, gamma, vega, theta, rho, user, owner, author, agent, "
    "Kommentar, Bemerkung, Bemerkungen, Notiz, Händler, commentaire, commentaires, comentario, "
    "comentarios, observaciones, observações, комментарий, 备注, 備考"
)
# Under these, a cell that spells a term is a coincidence: the region Asian, or the status P.
_ORDINARY = _ABOUT | keys(
    "no, nr, num, number, ref, reference, code, status, state, region, country, zone, sector, "
    "industry, exchange, venue, rating, grade, tier, priority, initials, sales, salesperson, "
    "team, group, entity, fund, folder, bucket, tag, label, underlying, underlier, issuer, asset, "
    "company, settlement, settle, delivery, capacity, premium, price, value, mtm, pv, npv, cost, "
    "bid, ask, offer, mid, change, chg, return, weight, share, allocation, moneyness, haircut, "
    "tax, error, diff, difference, tolerance, confidence, vol, volatility, iv, skew, strike, spot, "
    "limit, utilisation, utilization, hedge, ratio, var, shock, l, by, cycle, otm, itm, pct, "
    "spread, shift, bump, stress, move, upside, downside, inflation, discount, implied"
)
_DESCRIPTIONS = keys(
    "name, description, desc, details, instrument, security, contract, strategy, trade, deal, "
    "title, product, position, leg, Bezeichnung, Beschreibung, libellé, nom, nombre, descripción"
)
_CODES = vocabulary.ANY_CURRENCY
_AVERAGING = r"\b(?:avg|ave|asian|mean|obs|fix)\b|averag|fixing|observ|monitor|beobacht|constat"
# The first pattern that a heading's words match names the suspicion.
_BY_HEADING = {
    "day count": r"day ?count|\bdcc\b|\bdc basis|year basis",
    "compounding": r"compound|\brate (?:type|basis|convention)",
    "strike unit": r"^(?:strike|barrier) (?:units?|basis|convention|mode|format|quot\w+)$",
    "reference": r"^(?:initial|inception|original)\b.*\b(?:spot|level|price|px|fixing)$|"
    r"^initial$|^(?:forward|fwd)(?: price| rate)?$|\bspot at\b",
    "start": r"^(?:start|effective|inception|issue|strike) (?:date|dt)$|^(?:start|beginn|"
    r"startdatum|date de debut)$",
    "traded": r"^(?:trade|deal) (?:date|dt)$|^(?:traded|handelstag|abschlusstag)$",
    "futures": r"^(?:underlying|underlier|und|undl|asset|sec|security) (?:type|class)$",
    "drift": r"^b$|cost of carry",
    "second rate": rf"^(?:{_CODES}) (?:interest |int |depo |deposit )?rate\b|"
    rf"^(?:r|rate) (?:{_CODES})\b|\b(?:base|ccy [12])(?: ccy)? rate|^(?:rate 2|r 2|d)$",
    "cash": r"^(?:cash|payment|pays|auszahlung)$",
    "term": r"\b(?:cap|floor|gearing|leverage|coupon|quanto|compo|jumps?|power|exponent|lockout)\b|"
    r"participat|\bstrike [2b]\b|\bk 2\b|(?:second|upper|lower|high|low) strike|forward start|"
    r"fwd start|strike (?:set|reset)|(?:vol|rate) units?\b|autocall|path depend",
    "carry": r"\b(?:borrow|repo|carry|storage|lease|lending|foreign)\b|convenience|auslands",
    "dividend": r"\b(?:divs?|dvd|dps|yld|q)\b|divid|yield|rendite|rendement|rendimiento|utdelning|"
    r"ausschutt|udbytte|utbytte|osinko|dywidend|temettu|дивид|股息|分红|配当|배당",
    "payout": r"pay ?out|cash (?:amount|pay)|digital|binary|payoff",
    "rebate": r"rebate|ruckvergut",
    "barrier": r"\b(?:ko|ki|uo|trigger|hurdle|touch|touched|breached)\b|bar+ier|barre[ir]|knock|"
    r"schwelle|барьер|障碍|敲出|敲入|バリア",
    "exercise": r"\bexer|american|bermud|ausub|ejercicio",
    "window": rf"(?=.*(?:{_AVERAGING}|lookback))"
    r".*\b(?:start|begin|first|from|end|window|period|days|weights?|done|past|fixed|realised|"
    r"realized|accrued|date)\b",
    "begun": r"so far|\b(?:running|realised|realized|observed|historical|current) "
    r"(?:avg|average|mean|max|min|high|low)|"
    r"\b(?:max|min|maximum|minimum|highest|lowest)\b(?! (?:size|qty|lot|ticket|tick))|"
    r"\b(?:avg|average) (?:price|px|to date)|elapsed",
    "fixings": rf"{_AVERAGING}|freq|\bresets?\b|sampl|schedule|durchschnitt|moyenne",
    "kind": r"^(?:phi|omega|cp|pc)\b|\b(?:call put|put call|c p|p c)\b",
    "weights": r"^(?:basket )?(?:weight|wt|wts|w)(?: \d+)?$|basket weight",
}
_PATTERNS = {suspect: re.compile(pattern) for suspect, pattern in _BY_HEADING.items()}
# A heading that is nearly one of these is taken to be misspelt.
_MISSPELT = {
    name: suspect
    for suspect in ("dividend", "fixings", "barrier", "rebate", "exercise")
    for name in headings.names_of(suspect)
    if len(name) > 5 and name.isascii()
} | {"average": "fixings", "weights": "weights", "pastprices": "begun"}


@lru_cache(maxsize=4096)
def by_heading(heading: str) -> str:
    """The term that a heading suggests, if any."""
    found = words(heading)
    text = " ".join(found)
    is_about = _ABOUT & set(found) or re.search(r"\b(?:p l|(?:avg|average) cost)\b", text)
    if is_about and not headings.parse(heading).field:
        return "second rate" if _PATTERNS["second rate"].search(text) else ""
    for suspect, pattern in _PATTERNS.items():
        if pattern.search(text):
            return suspect
    if _ORDINARY & set(found):
        return ""
    near = difflib.get_close_matches(key(text), _MISSPELT, n=1, cutoff=0.83)
    return _MISSPELT[near[0]] if near and len(near[0]) - len(key(text)) < 2 else ""


def is_ordinary(heading: str) -> bool:
    found = set(words(heading))
    is_coded = {"code"} < found and found - {"code"} <= {"product", "type", "option", "payoff"}
    return bool(_ORDINARY & found) and key(heading) not in vocabulary.VAGUE and not is_coded


def suspicion(heading: str, texts: Collection[str]) -> str:
    """`texts` are the column's different cells, without those that say nothing."""
    if not texts:
        return ""
    if REMARK.fullmatch(heading):
        return "remark"
    if key(heading) == "striketype" and any(NOT_A_PRICE.search(t.lower()) for t in texts):
        return "strike unit"
    if key(heading) in vocabulary.VAGUE:
        return "product" if key(heading) in vocabulary.PRODUCTS else "phrase"
    if suspect := by_heading(heading):
        return suspect
    found = set(words(heading))
    if not is_ordinary(heading):
        if found <= _DESCRIPTIONS and found:
            return "description"
        if "name" not in found and (suspect := _by_cells(texts)):
            return suspect
    is_symbol = not found & {"id", "ref", "comment", "comments", "note", "notes"}
    return "symbol" if is_symbol and any(names_a_put(text, heading) for text in texts) else ""


def names_a_put(text: str, heading: str) -> bool:
    """The word counts only in a listing's name: a book or a desk may be called Put Selling."""
    is_listed = bool({"symbol", "ticker", "ric"} & set(words(heading)))
    return bool(PUT_SYMBOL.search(text)) or (is_listed and bool(_LISTED_PUT.search(text)))


def _by_cells(texts: Collection[str]) -> str:
    def most(test: Collection[bool]) -> bool:
        return 2 * sum(test) >= len(test)

    parsed = [phrases.parse(text) for text in texts]
    if most([phrase.is_term for phrase in parsed]):
        return "phrase"
    if all(periods.time_unit(text) for text in texts):
        return "time unit"
    if most([len(text) > 3 and bool(periods.frequency(text)) for text in texts]):
        return "frequency"
    if all(text.endswith("%") and is_small(text) for text in texts):
        return "percentage"
    return "description" if most([phrase.says("kind") for phrase in parsed]) else ""


def is_small(text: str) -> bool:
    return any(size <= LARGEST_YIELD for size in numerals.sizes(text))


def in_remark(text: str) -> str:
    """The term that a title or a note speaks of, if any."""
    found = words(text)
    line, tags = " ".join(found), phrases.parse(text).tags
    if re.search(r"divid|yield|\bdiv\b|foreign rate|borrow", line) and re.search(
        r"[1-9][\d.,]* ?(?:%|bp|percent)|\b0[.,]\d*[1-9]|[$€£] ?\d", text
    ):
        return "dividend"
    if re.search(r"\b(?:strikes?|barriers?) (?:\w+ ){0,4}(?:%|percent\w*|relative to)", line) and (
        not re.search(r"\d", line)
    ):
        return "strike unit"
    if re.search(r"\b(?:in|are) (?:months|days|weeks|monaten|tagen)\b", line):
        return "time unit"
    if re.search(
        r"\b(?:barriers?|knock out|knock in|ko|ki)(?: level)?(?: at| of| is)? \d{2}", line
    ):
        return "barrier"
    if re.search(r"\b(?:fixings?|averaging|observations?|monitoring)\b", line) and any(
        len(word) > 3 and periods.frequency(word) for word in found
    ):
        return "frequency"
    if re.search(r"\b(?:are|style|exercise|all) american\b", line):
        return "american"
    return "description" if tags - {phrases.EUROPEAN, ("kind", "call")} else ""
