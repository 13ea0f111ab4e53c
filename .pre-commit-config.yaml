# After `make install`, `.venv/bin/pre-commit install` turns these on.
repos:
  - repo: local
    hooks:
      - id: lint
        name: linters and type checkers
        entry: make lint
        language: system
        types_or: [python, javascript, css]
        pass_filenames: false
      - id: no-data
        name: data and trained models stay out of git
        entry: Hoda and the models trained on it may not be passed on
        language: fail
        files: \.(cdb|mat|parquet|model|db)$
        exclude: ^tests/fixtures/demo-
