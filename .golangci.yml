version: "2"

run:
  timeout: 15m

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    depguard:
      rules:
        below-the-window:
          files: ["**/engine/**", "**/nodes/**", "**/latencycomp/**"]
          deny:
            - pkg: fyne.io
              desc: the engine must build and run without a window
        no-concrete-nodes:
          files: ["**/engine/**", "!$test"]
          deny:
            - pkg: tutti/nodes/builtin
              desc: the engine is handed its catalog
        window-only-displays:
          files: ["**/ui/**", "**/transportpanel/**", "!$test"]
          deny:
            - pkg: tutti/engine$
              desc: the window speaks to the engine through engine/control
    revive:
      enable-default-rules: true
      rules:
        - name: dot-imports
          arguments: [{ allowed-packages: [tutti/internal/testkit] }]
    staticcheck:
      dot-import-whitelist: [tutti/internal/testkit]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [tutti]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
