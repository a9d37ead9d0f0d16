// The shapes that several modules share. Those named …Reply are the API's; see api/openapi.yaml.

/** @typedef {string | number} Name */
/** @typedef {{code: string, message: string}} Warning */
/** @typedef {{field: string, format: string, description: string}} FileReport */
/** @typedef {{frequencies: number[], psd: number[]}} Curve */
/** @typedef {{stage: string, done: number, total: number}} Progress */
/** @typedef {{warnings: Warning[], files?: FileReport[]}} Notes */
/** @typedef {Notes & {domain: string, nodes: Name[]}} Reply */

/** @typedef {Reply & {snapshots: number[][], spectrum: Curve}} SimulationReply */
/** @typedef {Reply & Curve & {lower: number[] | null, upper: number[] | null, diagnostics: Fit}} EstimateReply */
/** @typedef {{effective_snapshots?: number}} Fit */
/** @typedef {{nodes: Name[], times?: string[], snapshots: (number | null)[][]}} HistoryReply */

/**
 * @typedef {object} SamplerFields
 * @property {string} criterion
 * @property {number} objective
 * @property {number[]} [gains]
 * @property {number} [expected_rmse]
 * @property {number} [random_rmse]
 * @property {{k: number, expected_rmse: number, random_rmse: number}[]} [curve]
 * @property {{node: Name, rmse: number}[]} [node_rmse]
 * @property {{identifiable: boolean, rank: number, unknowns: number}} [diagnostics]
 * @typedef {Reply & SamplerFields} SamplerReply
 */

/**
 * @typedef {object} SensorReply
 * @property {Name} node
 * @property {number} bias
 * @property {number} rmse
 * @property {number} expected_rmse
 * @property {boolean} suspect
 * @property {string} [fault]
 */

/**
 * @typedef {object} ReconstructionFields
 * @property {string[]} [times]
 * @property {number[][]} values
 * @property {number[][]} value_std
 * @property {number[]} std
 * @property {number | null} expected_rmse
 * @property {SensorReply[]} [sensors]
 * @property {{rmse: number, coverage: number, count: number}} [validation]
 * @typedef {Reply & ReconstructionFields} ReconstructionReply
 */

/**
 * @typedef {object} GraphReply
 * @property {number} num_components
 * @property {Name[]} nodes
 * @property {[Name, Name, number][]} edges
 * @property {(number[] | null)[] | null} coordinates
 * @property {string} [metric]
 * @property {string[]} [display_names]
 */

/** @typedef {File | string} Source a user's file, or the name of an example's */

/**
 * A file of readings, as the service read it.
 * @typedef {object} Table
 * @property {string[]} nodes
 * @property {number[]} [times] in milliseconds since 1970
 * @property {(number | null)[][]} rows
 * @property {FileReport[]} [files]
 * @property {Warning[]} warnings
 */

/**
 * A file in a request.
 * @typedef {object} Upload
 * @property {File} file
 * @property {string} [command] puts it on the user's disk, if it did not come from there
 */

/**
 * A multipart form. A list goes as JSON, and what is empty is left out.
 * @typedef {Record<string, string | number | string[] | Upload | undefined>} Fields
 */

/**
 * @typedef {object} Graph
 * @property {Fields} source the fields that send it inline
 * @property {Notes} notes on how those were read
 * @property {string[]} names
 * @property {string[]} labels the display names, or else the names
 * @property {Map<string, number>} index of each name
 * @property {Int32Array} ends two nodes for each edge
 * @property {number} meanDegree weighted
 * @property {number} components
 * @property {(number[] | null)[] | null} coordinates
 * @property {boolean} geographic whether the coordinates are [lat, lon]
 */

/**
 * Where the nodes are drawn.
 * @typedef {object} Positions
 * @property {Float64Array} x
 * @property {Float64Array} y upwards
 * @property {{x: string, y: string, stretch: number} | null} axes their labels, and a unit of x in units of y
 * @property {string} remark on positions that the graph did not give
 */

export {};
