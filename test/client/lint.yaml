# Redocly's recommended rules, with every warning an error.
extends: [recommended-strict]
rules:
  no-empty-servers: off # without servers, paths are relative to wherever the service runs
  operation-4xx-response: off # every refusal is the one `default` response
  info-license: off # the contract has no licence of its own
  info-license-strict: off
