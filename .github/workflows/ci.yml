name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04  # it comes with Chromium, for the page tests
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      # The 32-bit MicroPython comes from Debian, whose signature Ubuntu cannot check without this.
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq debian-archive-keyring
        continue-on-error: true
      # The tests on public recordings skip, unless REHABAND_DATA names them: see docs/results.md.
      - run: bash .ci/run
