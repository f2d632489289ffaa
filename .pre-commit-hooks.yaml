- id: spectrum-audit
  name: spectrum-audit
  description: Audit the radio licence registers in a commit
  entry: audit run --skip-non-registers
  language: python
  files: (?i)\.(csv|tsv|dat|xlsx|xlsm|xlsb|xls|ods|parquet|jsonl|sqlite)$
  exclude: (^|/)audit-report/
  # Otherwise pre-commit shares the files among several runs, which overwrite each other's report.
  require_serial: true
  # Otherwise pre-commit hides the warnings of a run that passes.
  verbose: true
