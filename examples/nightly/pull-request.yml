# For GitHub Actions: save as .github/workflows/versus.yml. The check fails if a pull request brings a regression.
# For your own solvers, install sdipt in place of `make install`, and add --config-dir and solver=[...].
name: versus
on: pull_request
permissions:
  contents: read
jobs:
  versus:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      # HEAD is the pull request merged into its target, and its first parent is that target.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: make install
      - run: .venv/bin/sdipt versus HEAD^1 HEAD experiment=nightly --seconds 600 --out versus.md
      - if: always() && hashFiles('versus.md')
        run: cat versus.md >>"$GITHUB_STEP_SUMMARY"
