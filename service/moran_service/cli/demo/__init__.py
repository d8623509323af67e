"""`moran demo`: the command, the files that it makes up, and its trip through them."""
