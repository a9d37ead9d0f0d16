// Package compat holds the service to what its releases did. It builds the server, talks to it over HTTP, and compares
// its replies, flags and metrics with those recorded in testdata/releases. It also opens a data directory and a NATS
// store that each release wrote. Run it with `make test-compat`.
//
// The standing promise allows new fields, new warnings and other wording. Every recorded value stays, to rounding,
// except for intervals and the requests marked "estimate": those keep their shape, and must be as close to the truth
// as the release was. With ARGS=-exact they too must stay, and so must the list of warnings: use that to check a
// change that should alter no answer.
//
// The truth is in testdata/inputs/field: signal.csv is a Gaussian draw with the power spectrum spectrum.csv under the
// Laplacian of edges.csv, and the readings are parts of it (autocorrelated.csv is another draw, AR(1) in time, and
// history.csv a third). full-covariance.csv is the covariance of those draws, by which a design is scored.
//
// To add a release, append requests for what is new to testdata/requests.txt, and run `make record-compat
// RELEASE=<tag>`. A recording holds its own requests. Never edit one, or an input that it reads.
package compat
