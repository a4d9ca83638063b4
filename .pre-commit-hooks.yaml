- id: rulewarden
  name: rulewarden
  description: Stop a commit that leaves a clingo program without an answer set.
  entry: rulewarden hook run
  # pip builds with Cargo.lock, and brings clingo. `language: rust` would do neither.
  language: python
  # The names only tell `--all-files` from a commit. One that starts with `-` would be a flag.
  files: (?i)\.(lp|asp)$
  exclude: ^-
  require_serial: true
  # A deleted or included file can break the rules too.
  always_run: true
  stages: [pre-commit, pre-merge-commit]
  minimum_pre_commit_version: 3.2.0

- id: rulewarden-system
  name: rulewarden
  description: The same, with the rulewarden on the PATH. It builds nothing.
  entry: rulewarden hook run
  language: system
  files: (?i)\.(lp|asp)$
  exclude: ^-
  require_serial: true
  always_run: true
  stages: [pre-commit, pre-merge-commit]
  minimum_pre_commit_version: 3.2.0
