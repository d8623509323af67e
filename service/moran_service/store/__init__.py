"""Markets, curves, the job queue and results, in SQLite or PostgreSQL.

`Database` opens transactions; the other modules are functions of a connection inside one. A write
that touches a market locks the market's row first, so that writers cannot deadlock.
"""
