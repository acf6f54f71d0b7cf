# For GitHub Actions: save as .github/workflows/nightly.yml.
# History is kept per kind of hardware, so each processor that hosted runners offer gets a baseline of its own.
name: nightly
on:
  schedule:
    - cron: "30 2 * * *"
  workflow_dispatch:
    inputs:
      accept:
        description: Make this sweep the new baseline
        type: boolean
concurrency: nightly
permissions:
  contents: read
jobs:
  track:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # A cache may be evicted. For a history that lasts, use PostgreSQL: storage.url and SDIPT_DB.
      - uses: actions/cache/restore@v4
        with:
          path: results.db*
          key: results-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: results-
      - run: make run ARGS=experiment=nightly
      - if: inputs.accept
        run: .venv/bin/sdipt accept
      - run: .venv/bin/sdipt compare --history --out nightly.md
      - if: always() && hashFiles('nightly.md')
        run: cat nightly.md >>"$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: results.db*
          key: results-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: report
          path: report.html
