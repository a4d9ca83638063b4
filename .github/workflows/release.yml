# Builds a wheel and a binary for each platform. For a version's tag it also drafts a release that
# holds them, which a maintainer then publishes. It uploads to no package index.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false

      # pyproject.toml names the profile, and asks for the lock file.
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: 2_28
          args: --out wheels

      - name: Try the wheel
        run: scripts/test-wheel wheels/*.whl

      # scripts/install-prebuilt looks for the archive under this name.
      - name: Pack the wheel's binary
        run: |
          mkdir dist
          cp wheels/*.whl dist
          unzip -j wheels/*.whl '*.data/scripts/rulewarden'
          tar -czf "dist/rulewarden-$(uname -s)-$(uname -m).tar.gz" rulewarden LICENSE

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true

      - name: Draft the release
        working-directory: dist
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          if ! ls "rulewarden-${GITHUB_REF_NAME#v}"-*.whl; then
            echo "::error::The tag does not name the version in Cargo.toml."
            exit 1
          fi
          sha256sum rulewarden-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes ./*
