from support.desk import address, backtest, client, dead_address, fitted, iberia, no_settings, power

__all__ = [
    "address",
    "backtest",
    "client",
    "dead_address",
    "fitted",
    "iberia",
    "no_settings",
    "power",
]
