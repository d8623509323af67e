"""From a caller's query and what is stored to forecasts, books, plans and effects."""
