root: README
subtrees:
  - caption: Trading
    entries:
      - file: docs/start
      - file: docs/guides/tomorrow
      - file: docs/guides/weather
      - file: docs/guides/published-prices
      - file: docs/guides/areas
      - file: docs/guides/trust
      - file: docs/guides/bids
      - file: docs/guides/depth
      - file: docs/guides/store
      - file: docs/guides/daily
      - file: docs/guides/warnings
      - file: docs/guides/calendars
      - file: docs/notebook
  - caption: Integrating
    entries:
      - file: docs/integrating/python
      - file: docs/integrating/calls
      - file: clients/python/README
        title: The light client
      - file: docs/compatibility
  - caption: Operating
    entries:
      - file: docs/operating/server
      - file: docs/operating/deploy
      - file: docs/operating/monitoring
      - file: docs/operating/faults
      - file: docs/operating/upgrade
      - file: docs/operating/performance
  - caption: Reference
    entries:
      - file: docs/reference/glossary
      - file: docs/reference/commands
      - file: docs/reference/python
      - file: docs/reference/engine
      - file: docs/reference/protos
      - file: docs/reference/formats
      - file: docs/reference/checks
  - caption: Methods
    entries:
      - file: docs/methods/accuracy
      - file: docs/methods/models
      - file: docs/methods/inference
      - file: docs/methods/backtests
      - file: docs/methods/studies
  - caption: Maintaining
    entries:
      - file: CONTRIBUTING
      - file: docs/architecture
      - file: benchmarks/README
