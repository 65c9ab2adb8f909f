"""The usual names of columns, by role. Within a role, an earlier name is preferred."""

import re
import unicodedata

_NAMES = {
    "timestamp": "timestamp datetime tsevent ts opentime localtime gmttime bartime siptimestamp t "
    "zeitstempel",
    "date": "date dlycaldt caldt tradedate tradingdate day dtyyyymmdd yyyymmdd datum fecha data",
    "time": "time timem tradetime hhmmss hhmm timeofday minute zeit uhrzeit heure hora",
    "symbol": "symbol ticker symroot sym tic tickersymbol ric instrument stock code tscode name",
    "suffix": "symsuffix suffix shrcls shareclass",
    "open": "open openprice priceopen opening first o openbid bidopen eroffnung ouverture apertura",
    "close": "close closeprice priceclose closing last lastprice closelast latest c closebid bidclose "
    "adjclose adjustedclose schluss schlusskurs cloture cierre",
    "price": "price tradeprice prc px kurs prix precio",
    "volume": "volume vol tradevolume totalvolume size v tickvolume tickvol volumen",
    "correction": "trcorr tradecorrectionindicator corr",
    "condition": "trscond salecondition cond",
    "low": "low bidlo dlylow lowprice dailylow l tief",
    "high": "high askhi dlyhigh highprice dailyhigh h hoch",
    "factor": "factor pricefactor cfacpr dlycumfacpr cumulativepricefactor cumfacpr",
    "permno": "permno",
    "trading_symbol": "tsymbol tradingsymbol",
}
ROLES = {role: names.split() for role, names in _NAMES.items()}


def plain(name: str) -> str:
    """A name without its case, accents, punctuation, numbering or unit: `4. Close ($)` is `close`."""
    name = re.sub(r"^\d\. |(?<=\w)\s*[(\[].*[)\]]\s*$", "", name.strip())
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def role_of(name: str) -> str | None:
    name = plain(name)
    return next((role for role, names in ROLES.items() if name in names), None)
