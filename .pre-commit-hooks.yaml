- id: rulewarden
  name: rulewarden
  description: Stop a commit that lets two clingo rules contradict each other.
  entry: rulewarden hook run
  language: rust
  # It reads the index itself, and a deleted or included file can bring a conflict too.
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit]
  minimum_pre_commit_version: 3.2.0
