version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - unconvert
  settings:
    staticcheck:
      # ST1003 and ST1005 would forbid matrix names such as Q1 and messages that open with them.
      checks: [all, -ST1003, -ST1005, -QF1001, -QF1008]
formatters:
  enable:
    - gofmt
