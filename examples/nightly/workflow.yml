# For GitHub Actions: save as .github/workflows/nightly.yml.
# Both revisions are measured on the same runner, so it does not matter which processor a night gets.
name: nightly
on:
  schedule:
    - cron: "30 2 * * *"
  workflow_dispatch:
    inputs:
      accept:
        description: Accept this revision as the new baseline
        type: boolean
concurrency: nightly
permissions:
  contents: read
jobs:
  track:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # A cache may be evicted. For a history that lasts, name a PostgreSQL database in SDIPT_DB.
      - uses: actions/cache/restore@v4
        with:
          path: results.db*
          key: results-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: results-
      - run: make install
      - run: >-
          .venv/bin/sdipt versus accepted HEAD experiment=nightly --seconds 600 --bisect
          --out nightly.md report=report.html
        continue-on-error: ${{ inputs.accept == true }}
      - if: inputs.accept && hashFiles('nightly.md')
        run: .venv/bin/sdipt accept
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
