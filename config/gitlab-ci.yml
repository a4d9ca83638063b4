# Reviews the rules in every pipeline. Copy this job into .gitlab-ci.yml, or include this file.
#
# Set one of these CI/CD variables:
#   RULEWARDEN_PACKAGE  the path or URL of a rulewarden wheel, binary, or .tar.gz of one
#   RULEWARDEN_GIT      the URL of rulewarden's git repository, to build it from source
# To get comments on merge requests, and not only a log, also set:
#   GITLAB_TOKEN        masked: a project access token with the `api` scope and the Reporter role
#
# The job has no `rules:` on purpose, so it joins the pipelines that the project has anyway. With a
# rule for merge requests it could start a pipeline of its own, and "Pipelines must succeed" would
# then look at this job alone.
rulewarden:
  image: python:3
  variables:
    GIT_DEPTH: "0"
    PIP_CACHE_DIR: $CI_PROJECT_DIR/.rulewarden/pip
  cache:
    key: rulewarden
    paths: [.rulewarden/pip]
    when: always
  before_script:
    - |
      tools=$(mktemp -d)
      package=${RULEWARDEN_PACKAGE:-}
      case $package in
        *://*)
          name=${package%%\?*}
          file=$(mktemp -d)/${name##*/}
          curl --fail --silent --show-error --location --output "$file" --url "$package"
          package=$file ;;
      esac
      case $package in
        *.whl) pip install --quiet "$package" ;;
        *.tar.gz) tar -xzf "$package" -C "$tools" && pip install --quiet 'clingo>=5.4,<6' ;;
        ?*) install -m 755 "$package" "$tools/rulewarden" && pip install --quiet 'clingo>=5.4,<6' ;;
        # pip keeps what it builds from a fixed commit.
        *) pip install --quiet "git+$RULEWARDEN_GIT@$(git ls-remote "$RULEWARDEN_GIT" HEAD | cut -f1)" ;;
      esac || exit
      export PATH="$tools:$PATH"
  script:
    # GitLab shows how this report differs from the default branch's, so both list everything.
    - rulewarden check --format gitlab > gl-code-quality-report.json || true
    - rulewarden pr gitlab
  artifacts:
    when: always
    reports:
      codequality: gl-code-quality-report.json
