# Cross-compiles and packs every prebuild, then tests each on its own system. It publishes nothing:
# the package is the run's artefact.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read
env:
  PREBUILDS_ONLY: "1"
  NATIVE_TESTS: test/models test/metrics test/saved/files test/data/csv

jobs:
  pack:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: mamba-org/setup-micromamba@v2
      - run: sudo apt-get update && sudo apt-get install -y llvm
      - run: npm run prebuilds
      - run: npm run test:package
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with: { name: package, path: "foldrace-*.tgz" }

  test:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { name: package }
      - run: tar -xzf foldrace-*.tgz --strip-components 1 package/prebuilds package/dist package/samples
      - run: npm ci --ignore-scripts && npx vitest run $NATIVE_TESTS
      - name: Alpine
        if: runner.os == 'Linux'
        run: >
          docker run --rm -v "$PWD:/src" -w /src node:20-alpine
          sh -c "apk add bash && npm ci --ignore-scripts && npx vitest run $NATIVE_TESTS"
