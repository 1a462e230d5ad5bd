name: Check

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # .ci/run installs Debian's packages, and Ubuntu's Chromium is a snap. Tests of process groups need an init that reaps.
    container:
      image: node:20-bookworm
      options: --init
    steps:
      - uses: actions/checkout@v5
        with:
          # A check installs the package from a clone of this one.
          fetch-depth: 0
          persist-credentials: false
      # The checkout belongs to the runner's user, and the container runs as root.
      - run: chown -R root:root .
      - run: npm install --global npm@11
      - run: .ci/run

  macos:
    runs-on: macos-latest
    timeout-minutes: 30
    env:
      CHROMIUM: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: npm test
