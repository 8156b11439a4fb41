version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    # Imports point down the table in docs/internals/architecture.md.
    depguard:
      rules:
        transport:
          files: ["**/transport/**", "**/jitter/**", "!$test"]
          list-mode: lax
          allow: [isc/transport, isc/internal/chans, isc/internal/clock, isc/internal/ring, isc/internal/safetext]
          deny:
            - {pkg: isc/, desc: the lowest layers use only each other and small helpers}
        sketch:
          files: ["**/sketch/**", "**/internal/{typeset,memo}/**", "!$test"]
          list-mode: lax
          allow: [isc/internal/typeset, isc/internal/memo, isc/internal/safetext]
          deny:
            - {pkg: isc/, desc: shapes and text use only each other and small helpers}
        services:
          files: ["**/services/**", "!$test"]
          list-mode: lax
          allow: [isc/services/filexfer/internal, isc/services/imageedit/internal]
          deny:
            - {pkg: isc/services, desc: a service knows no other service}
            - {pkg: isc/ui, desc: a service knows no screen}
            - {pkg: net$, desc: a service knows no socket}
            - {pkg: isc/internal/reach, desc: a service knows no socket}
            - {pkg: isc/internal/stream, desc: a service knows no socket}
        below-the-services:
          files: ["**/internal/{oplog,reach,stream,media}/**", "**/assets/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: isc/services, desc: imports point down}
        below-reach:
          files: ["**/internal/{stream,media}/**", "**/assets/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: isc/internal/reach, desc: imports point down}
            - {pkg: isc/internal/oplog, desc: imports point down}
            - {pkg: isc/sketch, desc: imports point down}
        command:
          files: ["**/internal/command/**", "**/internal/reach/lobby/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: isc/ui, desc: imports point down}
        below-the-call:
          files:
            - "$all"
            - "!$test"
            - "!**/cmd/**"
            - "!**/bench/**"
            - "!**/{ui,progress,lobby,command}/**"
          list-mode: lax
          deny:
            - {pkg: isc/call$, desc: only the fronts and the lobby use a call}
            - {pkg: isc/ui$, desc: imports point down}
            - {pkg: isc/internal/command, desc: imports point down}
            - {pkg: isc/internal/reach/lobby, desc: imports point down}
        fronts:
          files: ["**/ui/**", "**/internal/{headless,start,progress,theme,command}/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: net$, desc: a front does not know the network}
            - {pkg: isc/internal/reach/udp, desc: a front does not know the network}
            - {pkg: isc/transport/, desc: a front does not know the network}
        product:
          files: ["$all", "!$test", "!**/bench/**", "!**/internal/testing/**"]
          list-mode: lax
          deny:
            - {pkg: isc/bench, desc: the product does not use its benchmarks}
            - {pkg: isc/internal/testing/testenv, desc: it is for tests}
            - {pkg: isc/internal/testing/wormhole, desc: it is for tests}
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - isc
