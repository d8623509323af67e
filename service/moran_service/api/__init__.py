"""The gRPC side of the service: thin servicers, converters, and one interceptor before them."""
