package formats

import (
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/text"
)

// The types of the subpackages, for callers that do not import them yet.
type (
	Limits       = text.Limits
	Report       = text.Report
	GraphSource  = graphfile.Source
	Table        = readings.Result
	TableOptions = readings.Options
	NodeSet      = readings.NodeSet
)

// The functions of the subpackages, likewise.
var (
	Unknown           = fault.Unknown
	DecodeText        = text.Decode
	NodeName          = text.NodeName
	Guard             = text.Guard
	SplitList         = text.SplitList
	MatrixFromJSON    = jsonwalk.Matrix
	NamesFromJSON     = jsonwalk.Names
	GraphFromJSON     = graphfile.FromJSON
	GraphOptionNames  = graphfile.OptionNames
	ParseGraphOptions = graphfile.ParseOptions
	ReadGraph         = graphfile.Read
	TableOptionNames  = readings.OptionNames
	ParseTableOptions = readings.ParseOptions
	ReadSnapshots     = readings.Snapshots
	ReadCovariance    = readings.Covariance
	ReadSpectrum      = readings.Spectrum
)
