"""Markets, curves, the job queue and results, in SQLite or PostgreSQL.

`Database` opens transactions; the other modules are functions of a connection inside one.

A write of a market's data locks the market's row first, so that writers cannot deadlock. A worker
may freeze at any line, so it never holds that lock from one statement to the next: it writes in
single statements, or takes the lock in the very message that commits.
"""
