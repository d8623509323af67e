"""Prometheus series: of this server's calls, and of what all replicas share in the database."""
