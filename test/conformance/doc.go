// Package conformance holds our clients and simulators against specifications
// and utterances that others published. Those files are not in the repository,
// so its tests are behind a build tag: run `make conformance SPECS=dir REPLIES=dir`.
package conformance
