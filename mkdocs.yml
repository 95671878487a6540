site_name: Caudal
site_description: Electricity price risk, Colombia first
site_dir: build/site
exclude_docs: site/
hooks: [docs/site/equations.py]
extra_css: [manual.css]
plugins: [search]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - index.md
      - tutorial.md
      - Guía en español: inicio.md
  - Guides:
      - forecast.md
      - valuation.md
      - books.md
      - report.md
      - data.md
      - files.md
      - inputs.md
      - sql.md
      - backtests.md
      - operation.md
      - recovery.md
  - Explanations:
      - Caudal's own models:
          - models/ensemble.md
          - models/hydro.md
          - models/predispatch.md
          - models/outlook.md
      - Published models:
          - models/sarfima-garch.md
          - models/volatility-transfer.md
          - models/garch-selection.md
          - models/gigarch.md
          - models/jump-diffusion.md
          - models/wavelet.md
          - models/change-points.md
          - models/lear.md
          - models/chronos.md
      - validation.md
      - replication.md
      - Benchmarks:
          - benchmarks.md
          - benchmarks/forecasts.md
          - benchmarks/germany.md
          - benchmarks/months.md
          - benchmarks/books.md
          - benchmarks/daily.md
          - benchmarks/soak.md
          - benchmarks/files.md
          - benchmarks/engine.md
          - benchmarks/transfer.md
          - benchmarks/jumps.md
          - benchmarks/wavelet.md
      - architecture.md
  - Reference:
      - glossary.md
      - engine.md
      - diagnostics.md
      - dictionary.md
