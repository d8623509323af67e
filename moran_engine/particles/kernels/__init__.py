"""The compiled loops. They trust their arguments: the modules one level up check them."""
