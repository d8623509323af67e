"""The generated messages and stubs of the `moran.v1` protos."""
