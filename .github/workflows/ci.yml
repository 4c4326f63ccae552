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

  dgraph:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      # The tests start, kill and restart the servers themselves, so they need the program and not a container.
      - name: Take the program from Dgraph's image
        run: |
          mkdir "$RUNNER_TEMP/dgraph"
          docker cp "$(docker create dgraph/dgraph:v25.3.8)":/usr/local/bin/dgraph "$RUNNER_TEMP/dgraph"
          echo "$RUNNER_TEMP/dgraph" >> "$GITHUB_PATH"
      - run: npm ci && npx playwright install --with-deps chromium
      - run: npm run test:dgraph
