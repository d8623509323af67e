"""From one table to step curves: parse its rows, choose among them, and add them up."""
