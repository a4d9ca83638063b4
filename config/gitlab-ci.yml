# Reviews each merge request. Copy this job into .gitlab-ci.yml, or include this file.
#
# It needs two CI/CD variables:
#   RULEWARDEN_GIT  the address of rulewarden's git repository
#   GITLAB_TOKEN    masked: a project access token with the `api` scope and the Reporter role
rulewarden:
  image: rust:1
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: "0"
    CARGO_INSTALL_ROOT: $CI_PROJECT_DIR/.rulewarden/tool
  cache:
    key: rulewarden
    paths: [.rulewarden/tool]
    when: always
  before_script:
    - apt-get update -qq && apt-get install -qq --no-install-recommends gringo
    # Away from the checkout, so that no file of the merge request can steer the build.
    - (cd / && cargo install --locked --git "$RULEWARDEN_GIT" rulewarden)
  script:
    - export PATH="$CARGO_INSTALL_ROOT/bin:$PATH"
    # The review below decides whether the job fails.
    - >-
      rulewarden review --format gitlab --base "$CI_MERGE_REQUEST_DIFF_BASE_SHA"
      --head "${CI_MERGE_REQUEST_SOURCE_BRANCH_SHA:-HEAD}" > gl-code-quality-report.json || true
    - rulewarden pr gitlab
  artifacts:
    when: always
    reports:
      codequality: gl-code-quality-report.json
