# On a tag such as v1.2.0, publishes the plugin's zip and a catalog that lists it.
# Users add this catalog once: https://github.com/<owner>/<repository>/releases/latest/download/index.json
name: Release
on:
  push:
    tags: ['v*']
permissions:
  contents: write
jobs:
  release:
    runs-on: ubuntu-latest
    env:
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - run: npm test
      - name: Fetch the earlier zips, so that the catalog keeps listing them
        run: if gh release view > /dev/null 2>&1; then gh release download --pattern '*.zip' --dir catalog; fi
      - name: Pack it, and check that the tag is the manifest's version
        run: npx --no wdc plugin pack --out catalog | grep -F -- "-${GITHUB_REF_NAME#v}.zip"
      - run: npx --no wdc catalog build catalog
      - run: gh release create "$GITHUB_REF_NAME" catalog/* --generate-notes
