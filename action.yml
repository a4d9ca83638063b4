name: rulewarden
description: Review the clingo rules of a pull request, a push or a merge queue, and suggest repairs.
branding:
  icon: shield
  color: blue

inputs:
  token:
    description: A token that may write to pull requests. A read-only one gives annotations instead.
    default: ${{ github.token }}
  args:
    description: Further flags for `rulewarden pr github`, split at spaces.
    default: ""
  package:
    description: >-
      The path or URL of a rulewarden wheel or binary. Without one, the action takes the binary
      of the release that it is used at, and builds from source only if there is none.
    default: ""

runs:
  using: composite
  steps:
    - id: prebuilt
      name: Install a prebuilt rulewarden
      shell: bash
      env:
        PACKAGE: ${{ inputs.package }}
        REPOSITORY: ${{ github.action_repository }}
        REF: ${{ github.action_ref }}
      run: |
        release=${REPOSITORY:+$GITHUB_SERVER_URL/$REPOSITORY/releases/download/$REF}
        "$GITHUB_ACTION_PATH/scripts/install-prebuilt" "$RUNNER_TEMP/rulewarden" "$PACKAGE" "$release"
        if [ ! -x "$RUNNER_TEMP/rulewarden/bin/rulewarden" ]; then
          cd "$GITHUB_ACTION_PATH"
          hash=$(find Cargo.toml Cargo.lock config hooks src -type f -exec shasum {} + | sort | shasum)
          echo "source=${hash%% *}" >> "$GITHUB_OUTPUT"
        fi

    - id: cache
      if: steps.prebuilt.outputs.source != ''
      uses: actions/cache@v5
      with:
        path: ${{ runner.temp }}/rulewarden
        key: rulewarden-${{ runner.os }}-${{ runner.arch }}-${{ steps.prebuilt.outputs.source }}

    # The set-up runs in the action's own folder, so that no file of the pull request can steer it.
    - name: Build rulewarden
      if: steps.prebuilt.outputs.source != '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      working-directory: ${{ github.action_path }}
      run: cargo install --locked --path . --root "$RUNNER_TEMP/rulewarden"

    # A wheel has brought its own.
    - name: Install clingo
      if: ${{ !contains(inputs.package, '.whl') }}
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        if [ -z "${RULEWARDEN_CLINGO:-}" ] && ! command -v clingo > /dev/null; then
          python3 -m venv "$RUNNER_TEMP/clingo"
          "$RUNNER_TEMP/clingo/bin/pip" install --quiet 'clingo>=5.4,<6'
          echo "RULEWARDEN_CLINGO='$RUNNER_TEMP/clingo/bin/python' -I -m clingo" >> "$GITHUB_ENV"
        fi

    - name: Review the rules
      shell: bash
      env:
        GITHUB_TOKEN: ${{ inputs.token }}
        ARGS: ${{ inputs.args }}
      run: |
        set -f
        "$RUNNER_TEMP/rulewarden/bin/rulewarden" pr github $ARGS
