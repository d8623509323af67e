"""The models of a market's curves: one protocol, one package for each model, and one table.

To add a model, write a package here whose `MODEL` follows `protocol.DayModel`, or the simpler
`protocol.CurveModel`, and give its name a line in `table.Model`. Nothing else in the engine asks
which model it has.
"""
