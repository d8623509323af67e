# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The same trip in a notebook
#
# From an exchange's downloads to tomorrow's prices, a verdict on them, and a store's plan. The
# notebook makes its own data and starts its own server, so it needs no set-up.
#
# It is kept as text, in `docs/notebook.py`. To open it in Jupyter:
#
# ```sh
# pip install jupyterlab jupytext pandas
# jupytext --to notebook docs/notebook.py
# jupyter lab docs/notebook.ipynb
# ```

# %%
import tempfile
from contextlib import ExitStack, chdir
from pathlib import Path

import moran
from moran_service.cli.demo import files
from moran_service.server import local_server

cleanup = ExitStack()
cleanup.enter_context(chdir(cleanup.enter_context(tempfile.TemporaryDirectory())))
files.write_all(Path())  # those that `moran demo --keep` leaves
address = cleanup.enter_context(local_server("notebook.db"))
client = cleanup.enter_context(moran.Client(address, tls=False))

# %% [markdown]
# With a server of your own, all of that is `client = moran.Client("HOST:PORT")`.
#
# ## Tomorrow's prices
#
# Push the downloads, state the exchange's rules, and fit.

# %%
spot = client.group("spot")
spot.push(sorted(Path("downloads").glob("*.csv")))
spot.update(holidays="DE", price_floor=-500, price_cap=4000)

# %%
spot.fit().wait()
tomorrow = spot.forecast(horizon=1)
tomorrow.plot()

# %% [markdown]
# ## Add the weather
#
# `tomorrow` holds the question, not the answer, so it uses the new fit at once. The fan narrows.

# %%
spot.set_covariates("weather.csv")
spot.fit().wait()
tomorrow.plot()

# %%
tomorrow.prices(blocks={"peak": "08:00-20:00"}, spreads=[("peak", "base")])

# %%
spot.covariate_effects().plot()

# %% [markdown]
# The scenarios answer any other question. What is the chance that some hour costs more than 140?

# %%
scenarios = tomorrow.scenarios().to_pandas()
float((scenarios.groupby("draw").price.max() > 140).mean())

# %% [markdown]
# ## Curves that miss the published price
#
# These curves of one hour lack the imports. With the exchange's prices, Moran makes up the
# difference.

# %%
noon = client.market("noon")
noon.push("offered.csv", price_unit="EUR/MWh", quantity_unit="MW")
noon.set_published_prices("published.csv")
noon.fit().wait()
client.prices(noon.forecast(horizon) for horizon in (1, 2, 3))

# %% [markdown]
# ## What will my bids do?
#
# The curves alone may overstate what an order does. So first push depth: the prices that past
# auctions would have had with orders added.

# %%
spot.set_depth("depth.csv")

# %% [markdown]
# Then a ladder of purchases in the evening's dearest hour, and a book for the whole day.

# %%
client.market("spot-20").forecast().impact("buy", [0, 250, 500, 1000])

# %%
book = tomorrow.book("book.csv")
book.fills

# %%
book.cash

# %% [markdown]
# ## Plan a store

# %%
store = moran.Storage(power=500, energy=2000, efficiency=0.85)
tomorrow.plan(store).plot()

# %% [markdown]
# ## Can I trust it here?
#
# Replay the last four weeks: the forecasts beside their rivals, and the store's plans in money. On
# your own data, replay a year.

# %%
backtest = spot.backtest("2025-05-20", "2025-06-16", horizons=[1], draws=200, plan=store).wait()
print(backtest.reports[1].verdict)
backtest

# %%
backtest.plot_profits()

# %% [markdown]
# ## The next day
#
# Push what is new, and name the day that you want.

# %%
spot.push("power-next.csv", strict=True)
spot.set_covariates("weather-next.csv", strict=True)
spot.forecast(target="2025-06-18").prices().blocks["base"].price

# %%
cleanup.close()
