"""The gRPC face of the service: thin servicers, converters, and one gate before them all."""
