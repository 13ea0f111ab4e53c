# `dvc repro studies/dvc.yaml` runs these. They read the main pipeline's intermediates.
stages:
  mfd:
    wdir: ..
    cmd: python -m studies.mfd
    deps:
      - studies/mfd.py
      - src/dastkhat/studies/mfd.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/preprocess/paper.py
      - src/dastkhat/features/pca.py
      - src/dastkhat/sieves/mfd.py
      - src/dastkhat/classifiers/knn.py
      - src/dastkhat/classifiers/mlp.py
      - data/glyphs/digits.parquet
    params: [seed, studies/params.yaml: [mfd]]
    outs: [studies/results/mfd.csv: {cache: false}]

  ecoc:
    wdir: ..
    cmd: python -m studies.ecoc
    deps:
      - studies/ecoc.py
      - src/dastkhat/studies/ecoc.py
      - src/dastkhat/studies/ecoc_table.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/preprocess/box.py
      - src/dastkhat/features/pca.py
      - src/dastkhat/features/gradient.py
      - src/dastkhat/features/gaussian.py
      - src/dastkhat/features/dct.py
      - src/dastkhat/features/texture.py
      - src/dastkhat/classifiers/c45.py
      - src/dastkhat/classifiers/ecoc.py
      - src/dastkhat/classifiers/knn.py
      - src/dastkhat/classifiers/mlp.py
      - src/dastkhat/classifiers/svm.py
      - data/glyphs/letters.parquet
    params: [seed, studies/params.yaml: [ecoc]]
    outs: [studies/results/ecoc.csv: {cache: false}]

  # Without the sets it says so, and writes an empty table.
  ecoc-authors:
    wdir: ..
    cmd: python -m studies.ecoc_authors
    deps:
      - studies/ecoc_authors.py
      - src/dastkhat/studies/ecoc_authors.py
      - src/dastkhat/studies/ecoc_table.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/datasets/ecoc_sets.py
      - src/dastkhat/classifiers/c45.py
      - src/dastkhat/classifiers/ecoc.py
      - src/dastkhat/classifiers/knn.py
      - src/dastkhat/classifiers/mlp.py
      - src/dastkhat/classifiers/svm.py
      - data/raw/ecoc
    params: [seed]
    outs: [studies/results/ecoc-authors.csv: {cache: false}]

  cbwsvm:
    wdir: ..
    cmd: python -m studies.cbwsvm
    deps:
      - studies/cbwsvm.py
      - src/dastkhat/studies/cbwsvm.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/preprocess/centred.py
      - src/dastkhat/features/pca.py
      - src/dastkhat/features/pca_lda.py
      - src/dastkhat/classifiers/cbwsvm.py
      - src/dastkhat/classifiers/mlp.py
      - src/dastkhat/classifiers/svm.py
      - data/glyphs/digits.parquet
    params: [seed, studies/params.yaml: [cbwsvm]]
    outs: [studies/results/cbwsvm.csv: {cache: false}]

  wavelet:
    wdir: ..
    cmd: python -m studies.wavelet
    deps:
      - studies/wavelet.py
      - src/dastkhat/studies/wavelet.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/preprocess/box.py
      - src/dastkhat/features/wavelet.py
      - src/dastkhat/sieves/random.py
      - src/dastkhat/classifiers/c45.py
      - src/dastkhat/classifiers/svm.py
      - data/glyphs/letters.parquet
    params: [seed]
    outs: [studies/results/wavelet.csv: {cache: false}]

  profile:
    wdir: ..
    cmd: python -m studies.profile
    deps:
      - studies/profile.py
      - src/dastkhat/studies/profile.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/preprocess/blocks.py
      - src/dastkhat/preprocess/centred.py
      - src/dastkhat/features/profile.py
      - src/dastkhat/features/structural.py
      - src/dastkhat/classifiers/c45.py
      - src/dastkhat/classifiers/mlp.py
      - src/dastkhat/numerics/binomial.py
      - data/glyphs/digits.parquet
    params: [seed, studies/params.yaml: [profile]]
    outs: [studies/results/profile.csv: {cache: false}]

  # It writes reports/claims.csv. Were that an output, plain `dvc repro` would run the studies.
  claims:
    wdir: ..
    cmd: python -m studies.claims
    deps:
      - studies/claims.py
      - src/dastkhat/studies/claims.py
      - studies/claimed.yaml
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/evaluation/verdicts.py
      - studies/results/mfd.csv
      - studies/results/ecoc.csv
      - studies/results/ecoc-authors.csv
      - studies/results/cbwsvm.csv
      - studies/results/wavelet.csv
      - studies/results/profile.csv

  sieves:
    wdir: ..
    cmd: python -m studies.sieves
    deps:
      - studies/sieves.py
      - src/dastkhat/studies/sieves.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/numerics
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/sieves
      - src/dastkhat/classifiers/knn.py
      - src/dastkhat/classifiers/svm.py
      - data/images/digits-paper.parquet
      - data/features/digits-pca.parquet
      - data/features/digits-gradient.parquet
    params: [seed, studies/params.yaml: [sieves]]
    outs: [studies/results/sieves.csv: {cache: false}]

  sieve-charts:
    wdir: ..
    cmd: python -m studies.sieve_charts
    deps:
      - studies/sieve_charts.py
      - src/dastkhat/studies/sieve_charts.py
      - src/dastkhat/studies/protocol.py
      - src/dastkhat/core
      - src/dastkhat/glyphs
      - src/dastkhat/models
      - src/dastkhat/evaluation/metrics.py
      - src/dastkhat/evaluation/findings.py
      - src/dastkhat/evaluation/charts.py
      - studies/results/sieves.csv
    outs: [studies/results/charts: {cache: false}]
