name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest }
          - { os: macos-latest, part: portable } # ARM
          - { os: windows-latest, part: portable }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        with:
          repository: oheim/ITF1788
          path: target/itf1788
      # The compile-fail tests hold this version's messages.
      - run: rustup toolchain install 1.95.0 --profile minimal -c clippy -c rustfmt && rustup default 1.95.0
      - run: |
          mkdir target/itl
          cp target/itf1788/itl/{libieeep1788_elem,fi_lib,atan2}.itl target/itl
          ITF1788_DIR=target/itl bash .ci/run ${{ matrix.part }}

  minimum-rust:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.89.0 --profile minimal && cargo +1.89.0 check -p isa-corpus -p isa-runtime --all-features
