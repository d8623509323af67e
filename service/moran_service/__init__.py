"""The Moran server, its workers and its command line.

What is public here is the `moran` command and `moran_service.server.local_server`.
"""
