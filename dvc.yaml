# Each stage lists just the code and parameters that it uses. The grid comes from params.yaml.
# A params.yaml without the section `network` has none of its stages.
vars: [{network: {}}]

stages:
  # It writes fingerprints. data/methods/knn.train changes just when the code that `train` runs with
  # the method knn does. One such file stands for many, as DVC rewrites its lock after each stage.
  methods:
    cmd: python -m stages.methods
    deps:
      - stages
      - methods
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/numerics
      - src/dastkhat/models
      - src/dastkhat/production
      - src/dastkhat/network
      - src/dastkhat/preprocess
      - src/dastkhat/features
      - src/dastkhat/sieves
      - src/dastkhat/classifiers
      - src/dastkhat/stages
      - src/dastkhat/datasets
      - src/dastkhat/files
      - src/dastkhat/imaging
      - src/dastkhat/reasons
      - src/dastkhat/recognition
      - src/dastkhat/forms
      - src/dastkhat/truth
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/project/fingerprints.py
    outs: [data/methods]

  ingest:
    foreach: ${datasets}
    do:
      cmd: python -m stages.ingest ${key}
      deps:
        - stages/ingest.py
        - src/dastkhat/stages/ingest.py
        - src/dastkhat/core
        - src/dastkhat/glyphs
        - src/dastkhat/datasets
        - src/dastkhat/files
        - src/dastkhat/imaging
        - src/dastkhat/reasons
        - src/dastkhat/labels/at_ingest.py
        - src/dastkhat/labels/folders.py
        - src/dastkhat/labels/issue.py
        - src/dastkhat/labels/similarity.py
        - data/raw/${key}
      params: [seed, "datasets.${key}"]
      outs: ["data/glyphs/${key}.parquet"]

  preprocess:
    foreach: ${preprocess}
    do:
      cmd: python -m stages.preprocess ${key}
      deps:
        - data/methods/${item.method}.preprocess
        - data/glyphs/${item.dataset}.parquet
      params: ["preprocess.${key}"]
      outs: ["data/images/${key}.parquet"]

  features:
    foreach: ${features}
    do:
      cmd: python -m stages.features ${key}
      deps:
        - data/methods/${item.method}.features
        - data/images/${item.preprocess}.parquet
      params: [seed, "features.${key}"]
      outs: ["data/features/${key}.parquet", "data/features/${key}.model"]

  sieve:
    matrix:
      dataset: ${datasets}
      rate: ${rates}
    cmd: python -m stages.sieve ${item.dataset} ${item.rate}
    deps:
      - data/methods/${sieve.method}.sieve
      - data/images/${item.dataset}-${sieve.preprocess}.parquet
    params: [seed, sieve]
    outs: ["data/sieves/${item.dataset}-${item.rate}.parquet"]

  train:
    matrix:
      row: ${grid}
    cmd: python -m stages.train ${item.row.dataset} ${item.row.recipe} 1
    deps:
      - data/methods/${item.row.classifier}.train
      - data/features/${item.row.features}.parquet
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
      - data/methods/${item.row.classifier}.train
      - data/features/${item.row.features}.parquet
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
      - data/methods/${production.preprocess}.train_production
      - data/methods/${production.features}.train_production
      - data/methods/${production.classifier}.train_production
      - data/glyphs/${item.dataset}.parquet
      - data/features/${item.dataset}-${production.features}.parquet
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
      - data/methods/${production.preprocess}.train_production
      - data/methods/${production.features}.train_production
      - data/methods/${production.classifier}.train_production
      - data/glyphs/${item.dataset}.parquet
      - data/features/${item.dataset}-${production.features}.parquet
      - data/sieves/${item.dataset}-${item.rate}.parquet
    params: [seed, "recipes.${production.recipe}", "production.datasets.${item.dataset}"]
    outs:
      - models/${item.dataset}-${production.recipe}-${item.rate}.model
      - data/timings/${item.dataset}-${production.recipe}-${item.rate}-train.json

  ingest-extra:
    matrix:
      dataset: [latin, printed]
      recipe: ${network}
    cmd: python -m stages.ingest_extra ${item.dataset}
    deps:
      - stages/ingest_extra.py
      - src/dastkhat/stages/ingest_extra.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/datasets
      - src/dastkhat/files
      - src/dastkhat/imaging
      - src/dastkhat/reasons
      - data/raw/${item.dataset}
    outs: ["data/extras/${item.dataset}.parquet"]

  # Small sources and reviewed crops change no byte of its output, so the long training stays fresh.
  network-examples:
    matrix:
      dataset: ${production.datasets}
      recipe: ${network}
    cmd: python -m stages.network_examples ${item.dataset}
    deps: [data/methods/network.network_examples, data/glyphs, data/extras]
    params: [datasets]
    outs: ["data/network/${item.dataset}.parquet"]

  train-network:
    matrix:
      dataset: ${production.datasets}
      recipe: ${network}
    cmd: python -m stages.train_network ${item.dataset} ${item.recipe}
    deps:
      - data/methods/network.train_network
      - data/network/${item.dataset}.parquet
    params: [seed, "network.${item.recipe}.training"]
    outs:
      - data/network/${item.dataset}.onnx
      - data/network/${item.dataset}-${item.recipe}-1-curves.json
      - data/timings/${item.dataset}-${item.recipe}-1-network.json

  train-vote:
    matrix:
      dataset: ${production.datasets}
      recipe: ${network}
    cmd: python -m stages.train_vote ${item.dataset} ${item.recipe}
    deps:
      - data/methods/network.train_vote
      - data/glyphs/${item.dataset}.parquet
      - data/features/${item.dataset}-${production.features}.parquet
      - data/network/${item.dataset}.parquet
      - data/network/${item.dataset}.onnx
      - models/${item.dataset}-${production.recipe}-1.model
    params:
      - seed
      - recipes.${production.recipe}
      - production.datasets.${item.dataset}
      - network.${item.recipe}.vote
    outs:
      - models/${item.dataset}-${item.recipe}-1.model
      - data/timings/${item.dataset}-${item.recipe}-1-train.json

  evaluate:
    matrix:
      row: ${grid}
    cmd: python -m stages.evaluate ${item.row.dataset} ${item.row.recipe} 1
    deps:
      - data/methods/${item.row.classifier}.evaluate
      - data/features/${item.row.features}.parquet
      - models/${item.row.dataset}-${item.row.recipe}-1.model
    outs:
      - data/predictions/${item.row.dataset}-${item.row.recipe}-1.parquet
      - data/timings/${item.row.dataset}-${item.row.recipe}-1-evaluate.json
      - reports/metrics/${item.row.dataset}-${item.row.recipe}-1.json
    metrics:
      - reports/accuracy/${item.row.dataset}-${item.row.recipe}-1.json: {cache: false}

  evaluate-sieved:
    matrix:
      row: ${grid}
      rate: ${rates}
    cmd: python -m stages.evaluate ${item.row.dataset} ${item.row.recipe} ${item.rate}
    deps:
      - data/methods/${item.row.classifier}.evaluate
      - data/features/${item.row.features}.parquet
      - models/${item.row.dataset}-${item.row.recipe}-${item.rate}.model
    outs:
      - data/predictions/${item.row.dataset}-${item.row.recipe}-${item.rate}.parquet
      - data/timings/${item.row.dataset}-${item.row.recipe}-${item.rate}-evaluate.json
      - reports/metrics/${item.row.dataset}-${item.row.recipe}-${item.rate}.json
    metrics:
      - reports/accuracy/${item.row.dataset}-${item.row.recipe}-${item.rate}.json: {cache: false}

  evaluate-production:
    matrix:
      dataset: ${production.datasets}
    cmd: python -m stages.evaluate ${item.dataset} ${production.recipe} 1
    deps:
      - data/methods/${production.classifier}.evaluate
      - data/features/${item.dataset}-${production.features}.parquet
      - models/${item.dataset}-${production.recipe}-1.model
    outs:
      - data/predictions/${item.dataset}-${production.recipe}-1.parquet
      - data/timings/${item.dataset}-${production.recipe}-1-evaluate.json
      - reports/metrics/${item.dataset}-${production.recipe}-1.json
    metrics:
      - reports/accuracy/${item.dataset}-${production.recipe}-1.json: {cache: false}

  evaluate-production-sieved:
    matrix:
      dataset: ${production.datasets}
      rate: ${rates}
    cmd: python -m stages.evaluate ${item.dataset} ${production.recipe} ${item.rate}
    deps:
      - data/methods/${production.classifier}.evaluate
      - data/features/${item.dataset}-${production.features}.parquet
      - models/${item.dataset}-${production.recipe}-${item.rate}.model
    outs:
      - data/predictions/${item.dataset}-${production.recipe}-${item.rate}.parquet
      - data/timings/${item.dataset}-${production.recipe}-${item.rate}-evaluate.json
      - reports/metrics/${item.dataset}-${production.recipe}-${item.rate}.json
    metrics:
      - reports/accuracy/${item.dataset}-${production.recipe}-${item.rate}.json: {cache: false}

  evaluate-vote:
    matrix:
      dataset: ${production.datasets}
      recipe: ${network}
    cmd: python -m stages.evaluate ${item.dataset} ${item.recipe} 1
    deps:
      - data/methods/${production.classifier}.evaluate
      - data/glyphs/${item.dataset}.parquet
      - data/features/${item.dataset}-${production.features}.parquet
      - models/${item.dataset}-${item.recipe}-1.model
    outs:
      - data/predictions/${item.dataset}-${item.recipe}-1.parquet
      - data/timings/${item.dataset}-${item.recipe}-1-evaluate.json
      - reports/metrics/${item.dataset}-${item.recipe}-1.json
    metrics:
      - reports/accuracy/${item.dataset}-${item.recipe}-1.json: {cache: false}

  # On the typed forms that are held out. With none, it only says so.
  evaluate-forms:
    matrix:
      dataset: ${production.datasets}
    cmd: python -m stages.evaluate_forms ${item.dataset} ${production.recipe}
    deps:
      - data/methods/forms.evaluate_forms
      - data/raw/${item.dataset}
      - models/${item.dataset}-${production.recipe}-1.model
    outs: ["reports/metrics/forms/${item.dataset}-${production.recipe}-1.json"]

  evaluate-forms-vote:
    matrix:
      dataset: ${production.datasets}
      recipe: ${network}
    cmd: python -m stages.evaluate_forms ${item.dataset} ${item.recipe}
    deps:
      - data/methods/forms.evaluate_forms
      - data/raw/${item.dataset}
      - models/${item.dataset}-${item.recipe}-1.model
    outs: ["reports/metrics/forms/${item.dataset}-${item.recipe}-1.json"]

  report:
    cmd: python -m stages.report
    deps:
      - stages/report.py
      - src/dastkhat/stages/report.py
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
      # Not an output of the studies' pipeline, or `dvc repro` would run them.
      - reports/claims.csv
    params: [grid, preprocess, features, rates, sieve.preprocess, production]
    outs:
      - reports/index.html
      - reports/plots
      - reports/comparisons.csv
      - reports/results.csv: {cache: false}
      - reports/results.tex: {cache: false}
      - reports/timings.csv: {cache: false}
      - reports/datasets.csv: {cache: false}
      - reports/charts: {cache: false}

plots:
  - reports/plots/confusion: {template: stages/confusion.json, x: predicted, y: actual}
  - reports/plots/classes: {template: bar_horizontal, x: recall, y: class}
