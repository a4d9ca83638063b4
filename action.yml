name: rulewarden
description: Review a pull request's clingo rules for conflicts, and suggest repairs.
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

runs:
  using: composite
  steps:
    # The set-up runs in the action's own folder, so that no file of the pull request can steer it.
    - id: source
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        hash=$(find Cargo.toml Cargo.lock config hooks src -type f -exec shasum {} + | sort | shasum)
        echo "hash=${hash%% *}" >> "$GITHUB_OUTPUT"

    - id: cache
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/rulewarden
        key: rulewarden-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}

    - name: Build rulewarden
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      working-directory: ${{ github.action_path }}
      run: cargo install --locked --path . --root "$RUNNER_TEMP/rulewarden"

    - name: Install clingo
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        if [ -z "${RULEWARDEN_CLINGO:-}" ] && ! command -v clingo > /dev/null; then
          python3 -m venv "$RUNNER_TEMP/clingo"
          "$RUNNER_TEMP/clingo/bin/pip" install --quiet 'clingo>=5.4,<6'
          echo "RULEWARDEN_CLINGO='$RUNNER_TEMP/clingo/bin/python' -I -m clingo" >> "$GITHUB_ENV"
        fi

    - name: Review the pull request
      shell: bash
      env:
        GITHUB_TOKEN: ${{ inputs.token }}
        ARGS: ${{ inputs.args }}
      run: |
        set -f
        "$RUNNER_TEMP/rulewarden/bin/rulewarden" pr github $ARGS
