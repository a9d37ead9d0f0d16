# The forms take these options through YAML aliases, which the linter does not count as a use.
../../api/openapi.yaml:
  no-unused-components:
    - "#/components/schemas/TableOptions"
