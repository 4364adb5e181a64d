"""The currency that a rate's name gives away, for rates that come without one."""

import re

_WORDS = {
    "AUD": ("AONIA", "BBSW"),
    "CAD": ("CDOR", "CORRA"),
    "CHF": ("SARON",),
    "DKK": ("CIBOR", "DESTR"),
    "EUR": ("EONIA", "ESTER", "ESTR", "EU", "EURIBOR"),
    "GBP": ("GB", "SONIA", "UK"),
    "JPY": ("JP", "TIBOR", "TONA", "TONAR"),
    "NOK": ("NIBOR", "NOWA"),
    "SEK": ("STIBOR", "SWESTR"),
    "USD": ("DGS", "DTB", "EFFR", "FEDFUNDS", "SOFR", "US", "UST"),
}


def currency_in_name(rate_name: str, currencies: list[str]) -> str | None:
    """From a word that is a well-known rate or market, its currency, or one of `currencies`."""
    meanings = {word: code for code, words in _WORDS.items() for word in (code, *words)}
    meanings |= {code: code for code in currencies}
    found = {meanings[word] for word in re.findall("[A-Z]+", rate_name.upper()) if word in meanings}
    return found.pop() if len(found) == 1 else None
