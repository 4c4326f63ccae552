name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # As root on Debian, .ci/run installs Chromium, Firefox and WebKit by itself.
    container:
      image: node:20-bookworm
      options: --shm-size=2g
    steps:
      - uses: actions/checkout@v4
        with:
          # The tests build earlier releases from the history.
          fetch-depth: 0
      - name: Lint and test
        # The checkout and the default home folder belong to another user, which git and Firefox refuse.
        run: |
          export HOME=/root
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          .ci/run
