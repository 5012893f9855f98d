# Runs .ci/run. The container is Debian, from which the tests take their browsers, BEAST 2, DendroPy and Snakemake.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    # The version is the rust-version of Cargo.toml.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: .ci/run
        env:
          # Firefox does not start as root in a home folder that another user owns.
          HOME: /root
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: browser-tests
          path: target/browser-tests
          if-no-files-found: ignore
