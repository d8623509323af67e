"""One class for each service in the protos. A method converts, and calls a use case."""
