# Each stage lists just the code and parameters that it uses. The grid comes from params.yaml.
stages:
  # A file for each method, ours or in methods/, that changes just when its code does.
  methods:
    cmd: python -m stages.methods
    deps:
      - stages/methods.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/numerics
      - src/dastkhat/preprocess
      - src/dastkhat/features
      - src/dastkhat/sieves
      - src/dastkhat/classifiers
      - src/dastkhat/project/fingerprints.py
      - methods
    outs: [data/methods]

  ingest:
    foreach: ${datasets}
    do:
      cmd: python -m stages.ingest ${key}
      deps:
        - stages/ingest.py
        - src/dastkhat/core
        - src/dastkhat/glyphs
        - src/dastkhat/datasets
        - src/dastkhat/files
        - src/dastkhat/imaging
        - data/raw/${key}
      params: [seed, "datasets.${key}"]
      outs: ["data/glyphs/${key}.parquet"]

  preprocess:
    foreach: ${preprocess}
    do:
      cmd: python -m stages.preprocess ${key}
      deps:
        - stages/preprocess.py
        - src/dastkhat/core
        - src/dastkhat/glyphs
        - data/methods/${item.method}
        - data/glyphs/${item.dataset}.parquet
      params: ["preprocess.${key}"]
      outs: ["data/images/${key}.parquet"]

  features:
    foreach: ${features}
    do:
      cmd: python -m stages.features ${key}
      deps:
        - stages/features.py
        - src/dastkhat/core
        - src/dastkhat/glyphs
        - src/dastkhat/models
        - src/dastkhat/numerics
        - data/methods/${item.method}
        - data/images/${item.preprocess}.parquet
      params: [seed, "features.${key}"]
      outs: ["data/features/${key}.parquet", "data/features/${key}.model"]

  sieve:
    matrix:
      dataset: ${datasets}
      rate: ${rates}
    cmd: python -m stages.sieve ${item.dataset} ${item.rate}
    deps:
      - stages/sieve.py
      - src/dastkhat/core
      - src/dastkhat/numerics
      - data/methods/${sieve.method}
      - data/images/${item.dataset}-${sieve.preprocess}.parquet
    params: [seed, sieve]
    outs: ["data/sieves/${item.dataset}-${item.rate}.parquet"]

  train:
    matrix:
      row: ${grid}
    cmd: python -m stages.train ${item.row.dataset} ${item.row.recipe} 1
    deps:
      - stages/train.py
      - src/dastkhat/core
      - src/dastkhat/models
      - src/dastkhat/numerics
      - data/methods/${item.row.classifier}
      - data/features/${item.row.features}.parquet
      - data/features/${item.row.features}.model
    params: [seed, "recipes.${item.row.recipe}"]
    outs:
      - models/${item.row.dataset}-${item.row.recipe}-1.model
      - data/timings/${item.row.dataset}-${item.row.recipe}-1-train.json

  train-sieved:
    matrix:
      row: ${grid}
      rate: ${rates}
    cmd: python -m stages.train ${item.row.dataset} ${item.row.recipe} ${item.rate}
    deps:
      - stages/train.py
      - src/dastkhat/core
      - src/dastkhat/models
      - src/dastkhat/numerics
      - data/methods/${item.row.classifier}
      - data/features/${item.row.features}.parquet
      - data/features/${item.row.features}.model
      - data/sieves/${item.row.dataset}-${item.rate}.parquet
    params: [seed, "recipes.${item.row.recipe}"]
    outs:
      - models/${item.row.dataset}-${item.row.recipe}-${item.rate}.model
      - data/timings/${item.row.dataset}-${item.row.recipe}-${item.rate}-train.json

  train-production:
    matrix:
      dataset: ${production.datasets}
    cmd: python -m stages.train_production ${item.dataset} ${production.recipe} 1
    deps:
      - stages/train_production.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/production
      - data/methods/${production.preprocess}
      - data/methods/${production.features}
      - data/methods/${production.classifier}
      - data/glyphs/${item.dataset}.parquet
      - data/features/${item.dataset}-${production.features}.parquet
      - data/features/${item.dataset}-${production.features}.model
    params: [seed, "recipes.${production.recipe}", "production.datasets.${item.dataset}"]
    outs:
      - models/${item.dataset}-${production.recipe}-1.model
      - data/timings/${item.dataset}-${production.recipe}-1-train.json

  train-production-sieved:
    matrix:
      dataset: ${production.datasets}
      rate: ${rates}
    cmd: python -m stages.train_production ${item.dataset} ${production.recipe} ${item.rate}
    deps:
      - stages/train_production.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/production
      - data/methods/${production.preprocess}
      - data/methods/${production.features}
      - data/methods/${production.classifier}
      - data/glyphs/${item.dataset}.parquet
      - data/features/${item.dataset}-${production.features}.parquet
      - data/features/${item.dataset}-${production.features}.model
      - data/sieves/${item.dataset}-${item.rate}.parquet
    params: [seed, "recipes.${production.recipe}", "production.datasets.${item.dataset}"]
    outs:
      - models/${item.dataset}-${production.recipe}-${item.rate}.model
      - data/timings/${item.dataset}-${production.recipe}-${item.rate}-train.json

  evaluate:
    matrix:
      row: ${grid}
    cmd: python -m stages.evaluate ${item.row.dataset} ${item.row.recipe} 1
    deps:
      - stages/evaluate.py
      - src/dastkhat/core
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - data/methods/${item.row.classifier}
      - data/features/${item.row.features}.parquet
      - models/${item.row.dataset}-${item.row.recipe}-1.model
    outs:
      - data/predictions/${item.row.dataset}-${item.row.recipe}-1.parquet
      - data/timings/${item.row.dataset}-${item.row.recipe}-1-evaluate.json
      - reports/plots/confusion/${item.row.dataset}-${item.row.recipe}-1.csv
      - reports/plots/classes/${item.row.dataset}-${item.row.recipe}-1.csv
    metrics:
      - reports/metrics/${item.row.dataset}-${item.row.recipe}-1.json: {cache: false}

  evaluate-sieved:
    matrix:
      row: ${grid}
      rate: ${rates}
    cmd: python -m stages.evaluate ${item.row.dataset} ${item.row.recipe} ${item.rate}
    deps:
      - stages/evaluate.py
      - src/dastkhat/core
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - data/methods/${item.row.classifier}
      - data/features/${item.row.features}.parquet
      - models/${item.row.dataset}-${item.row.recipe}-${item.rate}.model
    outs:
      - data/predictions/${item.row.dataset}-${item.row.recipe}-${item.rate}.parquet
      - data/timings/${item.row.dataset}-${item.row.recipe}-${item.rate}-evaluate.json
      - reports/plots/confusion/${item.row.dataset}-${item.row.recipe}-${item.rate}.csv
      - reports/plots/classes/${item.row.dataset}-${item.row.recipe}-${item.rate}.csv
    metrics:
      - reports/metrics/${item.row.dataset}-${item.row.recipe}-${item.rate}.json: {cache: false}

  evaluate-production:
    matrix:
      dataset: ${production.datasets}
    cmd: python -m stages.evaluate ${item.dataset} ${production.recipe} 1
    deps:
      - stages/evaluate.py
      - src/dastkhat/core
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - data/methods/${production.classifier}
      - data/features/${item.dataset}-${production.features}.parquet
      - models/${item.dataset}-${production.recipe}-1.model
    outs:
      - data/predictions/${item.dataset}-${production.recipe}-1.parquet
      - data/timings/${item.dataset}-${production.recipe}-1-evaluate.json
      - reports/plots/confusion/${item.dataset}-${production.recipe}-1.csv
      - reports/plots/classes/${item.dataset}-${production.recipe}-1.csv
    metrics:
      - reports/metrics/${item.dataset}-${production.recipe}-1.json: {cache: false}

  evaluate-production-sieved:
    matrix:
      dataset: ${production.datasets}
      rate: ${rates}
    cmd: python -m stages.evaluate ${item.dataset} ${production.recipe} ${item.rate}
    deps:
      - stages/evaluate.py
      - src/dastkhat/core
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - data/methods/${production.classifier}
      - data/features/${item.dataset}-${production.features}.parquet
      - models/${item.dataset}-${production.recipe}-${item.rate}.model
    outs:
      - data/predictions/${item.dataset}-${production.recipe}-${item.rate}.parquet
      - data/timings/${item.dataset}-${production.recipe}-${item.rate}-evaluate.json
      - reports/plots/confusion/${item.dataset}-${production.recipe}-${item.rate}.csv
      - reports/plots/classes/${item.dataset}-${production.recipe}-${item.rate}.csv
    metrics:
      - reports/metrics/${item.dataset}-${production.recipe}-${item.rate}.json: {cache: false}

  report:
    cmd: python -m stages.report
    deps:
      - stages/report.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation
      - src/dastkhat/preprocess/paper.py
      - src/dastkhat/sieves/mfd.py
      - data/glyphs
      - data/images
      - data/predictions
      - data/timings
      - reports/metrics
      - reports/plots
      # Not an output of the studies' pipeline, or `dvc repro` would run them.
      - reports/claims.csv
    params: [grid, preprocess, features, rates, sieve.preprocess, production]
    outs:
      - reports/index.html
      - reports/comparisons.csv
      - reports/results.csv: {cache: false}
      - reports/results.tex: {cache: false}
      - reports/timings.csv: {cache: false}
      - reports/datasets.csv: {cache: false}
      - reports/charts: {cache: false}

plots:
  - reports/plots/confusion: {template: stages/confusion.json, x: predicted, y: actual}
  - reports/plots/classes: {template: bar_horizontal, x: recall, y: class}
