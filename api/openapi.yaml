openapi: 3.0.3
info:
  title: graphpsd
  version: "1"
  description: |
    Chooses which nodes of a network to observe, estimates the graph power spectrum from them, and infers the
    signal at the rest.

    An unknown request field is refused by name, and `null` stands for a field left out. No reply holds NaN or Inf.
    The same request gives the same nodes and, to rounding, the same numbers on any CPU and thread count.
    Every reply has an `X-Request-Id` header, which is also in the request's log line.
security:
  - {}
  - token: []

paths:
  /v1/samplers:
    post:
      operationId: designSampler
      summary: Choose the nodes to observe
      parameters: [{$ref: "#/components/parameters/Prefer"}]
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/SamplerRequest"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Form"}}
      responses:
        "200":
          description: The chosen nodes. As CSV, the columns are pick, node and gain.
          headers: &csvHeaders
            Graphpsd-Warning: {$ref: "#/components/headers/Warning"}
            Graphpsd-Truncated: {$ref: "#/components/headers/Truncated"}
            Graphpsd-File: {$ref: "#/components/headers/File"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Sampler"}}
            text/csv: {schema: {type: string}}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/psd:
    post:
      operationId: estimateSpectrum
      summary: Estimate the power spectrum from the observed nodes
      parameters: [{$ref: "#/components/parameters/Prefer"}]
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/EstimateRequest"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Form"}}
      responses:
        "200":
          description: The spectrum. As CSV, the columns are frequency, psd, lower and upper.
          headers: *csvHeaders
          content:
            application/json: {schema: {$ref: "#/components/schemas/Estimate"}}
            text/csv: {schema: {type: string}}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/reconstructions:
    post:
      operationId: reconstruct
      summary: Infer the signal at the other nodes
      parameters: [{$ref: "#/components/parameters/Prefer"}]
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/ReconstructionRequest"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Form"}}
      responses:
        "200":
          description: The Wiener estimate. As CSV, one column per target, after a time column if the readings had one.
          headers: *csvHeaders
          content:
            application/json: {schema: {$ref: "#/components/schemas/Reconstruction"}}
            text/csv: {schema: {type: string}}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/simulations:
    post:
      operationId: simulate
      summary: Draw stationary signals to try a design on
      parameters: [{$ref: "#/components/parameters/Prefer"}]
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/SimulationRequest"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Form"}}
      responses:
        "200":
          description: White noise through a graph filter. As CSV, one column per node.
          headers: *csvHeaders
          content:
            application/json: {schema: {$ref: "#/components/schemas/Simulation"}}
            text/csv: {schema: {type: string}}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/graphs:
    post:
      operationId: registerGraph
      summary: Keep a graph until it is deleted
      description: |
        The body is a graph as JSON or any graph file, recognised by its content whatever the Content-Type says,
        with the file's options in the query string. It may also be a form with the file as `graph`, and
        perhaps stations as `positions`. A known graph gains the positions and display names that are sent.
      parameters:
        - name: options
          in: query
          style: form
          explode: true
          schema: {$ref: "#/components/schemas/GraphOptions"}
      requestBody:
        required: true
        content:
          application/json:
            schema: {oneOf: [{$ref: "#/components/schemas/Graph"}, {$ref: "#/components/schemas/GraphDetail"}]}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Form"}}
          "*/*": {schema: {type: string, format: binary}}
      responses:
        "200": &registered
          description: The graph is kept (201), or was already (200). As CSV, its summary in one row.
          headers:
            Location: {schema: {type: string}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Registration"}}
            text/csv: {schema: {type: string}}
        "201": *registered
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listGraphs
      summary: List the registered graphs, in order of id
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - {name: after, in: query, description: The previous page's `next`., schema: {$ref: "#/components/schemas/GraphId"}}
      responses:
        "200":
          description: One page. As CSV, one summary a row.
          content:
            application/json: {schema: {$ref: "#/components/schemas/GraphPage"}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}

  /v1/graphs/{id}:
    parameters: [{$ref: "#/components/parameters/Id"}]
    get:
      operationId: getGraph
      summary: Read a graph back
      responses:
        "200":
          description: The graph. As CSV, the columns are source, target and weight, and a warning names any isolated nodes.
          headers:
            Graphpsd-Warning: {$ref: "#/components/headers/Warning"}
            Graphpsd-Truncated: {$ref: "#/components/headers/Truncated"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/GraphDetail"}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteGraph
      summary: Delete a graph and its eigendecompositions
      responses:
        "204": {description: Deleted.}
        default: {$ref: "#/components/responses/Problem"}

  /v1/graphs/{id}/eigenvalues:
    parameters: [{$ref: "#/components/parameters/Id"}]
    get:
      operationId: getEigenvalues
      summary: The eigenvalues of a graph's shift
      parameters:
        - {name: shift, in: query, schema: {$ref: "#/components/schemas/Shift"}}
      responses:
        "200":
          description: The eigenvalues, ascending. As CSV, one column.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Eigenvalues"}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}

  /v1/histories:
    post:
      operationId: registerHistory
      summary: Keep past readings, with their graph, until they are deleted
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/HistoryRequest"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Form"}}
      responses:
        "200": &registeredHistory
          description: The history is kept (201), or was already (200). As CSV, its summary in one row.
          headers:
            Location: {schema: {type: string}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/HistoryRegistration"}}
            text/csv: {schema: {type: string}}
        "201": *registeredHistory
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listHistories
      summary: List the registered histories, in order of id
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - {name: after, in: query, description: The previous page's `next`., schema: {$ref: "#/components/schemas/HistoryId"}}
      responses:
        "200":
          description: One page. As CSV, one summary a row.
          content:
            application/json: {schema: {$ref: "#/components/schemas/HistoryPage"}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}

  /v1/histories/{id}:
    parameters: [{$ref: "#/components/parameters/Id"}]
    get:
      operationId: getHistory
      summary: Read a history back
      responses:
        "200":
          description: The history and its graph. As CSV, one column per node, after a time column if it has times.
          content:
            application/json: {schema: {$ref: "#/components/schemas/HistoryDetail"}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteHistory
      summary: Delete a history and what was learned from it
      responses:
        "204": {description: Deleted.}
        default: {$ref: "#/components/responses/Problem"}

  /v1/jobs/{id}:
    parameters: [{$ref: "#/components/parameters/Id"}]
    get:
      operationId: getJob
      summary: A job's state, progress and result
      responses:
        "200": &job
          description: The job.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Job"}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: cancelJob
      summary: Cancel a job; one that has ended stays as it is
      responses:
        "200": *job
        default: {$ref: "#/components/responses/Problem"}

  /healthz:
    get:
      operationId: health
      summary: Whether the process answers
      security: []
      responses:
        "200": &ok
          description: Yes.
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {type: string, enum: [ok]}}}
        default: {$ref: "#/components/responses/Problem"}
  /readyz:
    get:
      operationId: readiness
      summary: Whether it takes work; 503 while stopping or cut off from the store
      security: []
      responses:
        "200": *ok
        default: {$ref: "#/components/responses/Problem"}
  /metrics:
    get:
      operationId: metrics
      summary: Prometheus metrics
      security: []
      responses:
        "200": {description: The text exposition format., content: {text/plain: {schema: {type: string}}}}
  /openapi.yaml:
    get:
      operationId: contract
      summary: This document
      security: []
      responses:
        "200": {description: OpenAPI 3.0., content: {application/yaml: {schema: {type: object}}}}
  /:
    get:
      operationId: page
      summary: The page, a client of this API
      security: []
      responses:
        "200": {description: HTML., content: {text/html: {schema: {type: string}}}}
        "304": &unchanged {description: The file still has the ETag given in If-None-Match.}
  /page/{file}:
    parameters: &file [{name: file, in: path, required: true, schema: {type: string}}]
    get:
      operationId: pageFile
      summary: A script, style sheet or icon of the page; these change between releases
      security: []
      responses: &fileResponses
        "200": {description: The file., content: {"*/*": {schema: {type: string}}}}
        "304": *unchanged
        default: {$ref: "#/components/responses/Problem"}
  /examples/{file}:
    parameters: *file
    get:
      operationId: exampleFile
      summary: The synthetic example, stations.csv and temperature.csv
      security: []
      responses: *fileResponses

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Required on /v1 when the service runs with --token-file.}

  parameters:
    Id: {name: id, in: path, required: true, schema: {type: string}}
    Prefer:
      name: Prefer
      in: header
      description: With `respond-async`, a valid request becomes a job. A job's result is always JSON.
      schema: {type: string, example: respond-async}

  headers:
    Warning:
      description: On a CSV reply, one header for each warning, as `code; message`, in percent-encoded UTF-8.
      schema: {type: string}
    Truncated:
      description: |
        Present if a CSV reply's warnings and files did not fit in 3 KiB of headers. A shortened text ends in `[cut]`, and
        repeats of a warning's code may be left out. The JSON reply has them whole.
      schema: {type: string}
    File:
      description: On a CSV reply, one header for each uploaded file, saying how it was read, in percent-encoded UTF-8.
      schema: {type: string}

  responses:
    Accepted:
      description: The job is stored and will run, also after a crash.
      headers:
        Location: {required: true, schema: {type: string}}
      content:
        application/json: {schema: {$ref: "#/components/schemas/Job"}}
    Problem:
      description: |
        400 invalid input, 401 no valid token, 403 foreign origin or host, 404 unknown id or route, 405 wrong method,
        408 slow client, 413 past a size limit, 422 valid but not computable, 429 busy, 500 a defect of the service,
        503 stopping or store unreachable, 507 store full. 429 and 503 come with Retry-After.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}

  schemas:
    Name:
      description: A node's name. 17 and "17" are one node. Replies write numbers when all of the graph's names are plain integers.
      oneOf: [{type: string}, {type: integer}]
    Names: {type: array, items: {$ref: "#/components/schemas/Name"}}
    Numbers: {type: array, items: {type: number}}
    Matrix: {type: array, items: {$ref: "#/components/schemas/Numbers"}}
    Readings:
      description: One row per time, one column per node; null is a missing reading.
      type: array
      items: {type: array, items: {type: number, nullable: true}}
    Screen:
      description: False keeps the sensors that seem stuck, or copies of another. Outliers are reported either way.
      type: boolean
      default: true
    Times:
      description: |
        One for each snapshot, all written in one way and no instant twice: ISO 8601, another usual spelling, or seconds
        or milliseconds since 1970. Labels that are no times, such as step numbers, leave the rows in even steps.
      type: array
      items: {anyOf: [{type: string}, {type: number}]}
    MissingValues:
      description: Numbers in `snapshots` that mean "missing", such as 0 or -9999.
      type: array
      items: {type: number}
    Coordinates:
      description: One position per node. Beside edges they do not affect the id, and null is an unknown position.
      type: array
      items: {type: array, nullable: true, items: {type: number}}
    DisplayNames:
      description: What people call each node, or "". They need not be distinct, and are not part of the id.
      type: array
      items: {type: string}
    Stations:
      description: |
        Named positions. As `positions` they join to the graph's nodes by name, and leave its id alone; but they name
        the rows of a matrix that has no names, in order.
      type: object
      required: [coordinates]
      properties:
        nodes: {$ref: "#/components/schemas/Names"}
        coordinates: {$ref: "#/components/schemas/Coordinates"}
        metric: {description: "haversine takes [lat, lon] in degrees.", type: string, enum: [euclidean, haversine], default: euclidean}
        display_names: {$ref: "#/components/schemas/DisplayNames"}
    Edges:
      description: Each is [a, b] or [a, b, weight].
      type: array
      items: {type: array, minItems: 2, maxItems: 3, items: {oneOf: [{type: string}, {type: number}]}}
    GraphId:
      description: SHA-256 of the names in order, the edges and the weights.
      type: string
      pattern: "^[0-9a-f]{64}$"
    Shift: {type: string, enum: [laplacian, normalized_laplacian, adjacency], default: laplacian}
    Domain:
      description: By default spectral up to 3,000 nodes, then vertex, which computes no eigendecomposition.
      type: string
      enum: [spectral, vertex]
    Order: {description: "The number of polynomial coefficients Q, in the vertex domain.", type: integer, minimum: 1, default: 12}
    Bands:
      description: Inclusive [low, high] ranges of frequency outside which the spectrum is known to be zero, in the spectral domain.
      type: array
      minItems: 1
      items: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
    Seed: {type: integer, minimum: 0, default: 0}
    Spectrum:
      description: Read by linear interpolation, and flat beyond its ends.
      type: object
      required: [frequencies, psd]
      properties:
        frequencies: {$ref: "#/components/schemas/Numbers"}
        psd: {$ref: "#/components/schemas/Numbers"}
    GivenSpectrum:
      description: |
        A spectrum, or the whole reply of /v1/psd, /v1/reconstructions or /v1/simulations. A reply lends only its
        spectrum, and its shift must be the request's.
      anyOf:
        - $ref: "#/components/schemas/Spectrum"
        - {type: object, required: [spectrum], properties: {spectrum: {$ref: "#/components/schemas/Spectrum"}}}

    Graph:
      description: One of `id`, `edges`, `adjacency`, `coordinates` or `generate`.
      type: object
      additionalProperties: false
      properties:
        id: {$ref: "#/components/schemas/GraphId"}
        nodes: {$ref: "#/components/schemas/Names"}
        edges: {$ref: "#/components/schemas/Edges"}
        adjacency: {$ref: "#/components/schemas/Matrix"}
        coordinates: {$ref: "#/components/schemas/Coordinates"}
        display_names: {$ref: "#/components/schemas/DisplayNames"}
        knn: {type: integer, minimum: 1, default: 6}
        metric: {description: "haversine takes [lat, lon] in degrees.", type: string, enum: [euclidean, haversine], default: euclidean}
        weights: {type: string, enum: [affinity, distance, unweighted, absolute], default: affinity}
        symmetrize: {description: How to merge weights that differ for one edge., type: string, enum: [mean, max, min]}
        generate:
          type: object
          additionalProperties: false
          required: [kind, num_nodes]
          properties:
            kind: {type: string, enum: [sensor, ring, path, grid]}
            num_nodes: {type: integer, minimum: 1}
            seed: {$ref: "#/components/schemas/Seed"}

    HistoryId:
      description: SHA-256 of the graph with its positions, the nodes, the readings and the times.
      type: string
      pattern: "^[0-9a-f]{64}$"
    History:
      description: |
        Past readings from many or all nodes: `nodes` and `snapshots`, or the `id` of a registered history. That brings
        its graph; a `graph` beside it wins, and the nodes are matched by name. With no graph at all, the nodes are the
        history's. Without `missing_values` of its own, it takes the request's.
      type: object
      additionalProperties: false
      properties:
        id: {$ref: "#/components/schemas/HistoryId"}
        <<: &pastReadings
          nodes: {$ref: "#/components/schemas/Names"}
          snapshots: {$ref: "#/components/schemas/Readings"}
          times: {$ref: "#/components/schemas/Times"}
          missing_values: {$ref: "#/components/schemas/MissingValues"}
    HistoryRequest:
      description: Without `graph`, the nodes are a graph without edges. The id and the counts of a HistoryDetail are ignored.
      type: object
      additionalProperties: false
      required: [nodes, snapshots]
      properties:
        graph: {oneOf: [{$ref: "#/components/schemas/Graph"}, {$ref: "#/components/schemas/GraphDetail"}]}
        positions: {$ref: "#/components/schemas/Stations"}
        <<:
          - *pastReadings
          - &historySummary
            id: {$ref: "#/components/schemas/HistoryId"}
            graph_id: {$ref: "#/components/schemas/GraphId"}
            num_nodes: {description: The history's columns., type: integer}
            num_snapshots: {type: integer}

    Form:
      description: |
        The fields of the route's JSON request, by name. `graph`, `snapshots`, `covariance` and `spectrum` are files;
        `graph` may also be an id. Lists are comma-separated, `bands` is low,high,low,high and `costs` is
        name:cost,name:cost; each of these may be JSON instead. A file's options follow its field and a dot:
        `graph.knn` (see GraphOptions), `snapshots.layout` (see TableOptions).
        `history` is a readings file, an id or JSON. Its file also takes `history.nodes` and `history.missing_values`.
        A readings file names its nodes in its header; `nodes` then picks columns.
      type: object
      properties:
        graph: {type: string, format: binary}
        positions: {description: "A file of stations, which takes the options of one in GraphOptions.", type: string, format: binary}
        snapshots: {type: string, format: binary}
        history: {type: string, format: binary}
        covariance: {type: string, format: binary}
        spectrum: {type: string, format: binary}
      additionalProperties: {type: string}
    GraphOptions:
      description: |
        How to read a graph's file. Without an option the content decides, and a file that can be read in two ways is
        refused with the code `ambiguous_file` and the option that settles it as `field`. A column is given by its
        heading or by its number from 1; in GraphML, GML and node-link JSON, by the attribute's name.
      type: object
      properties:
        format: {type: string, enum: [edges, adjacency, stations, matrix_market, json, node_link, geojson, epanet, matpower, graphml, gml]}
        nodes:
          description: Comma-separated names for the rows of a table that has none; for an edge list, the order and any isolated nodes.
          type: string
        knn: {description: How many neighbours each station chooses., type: integer, minimum: 1, default: 6}
        metric:
          description: By default haversine for latitude and longitude, and euclidean for x and y.
          type: string
          enum: [euclidean, haversine]
        weights: {description: What the numbers on the edges are; by default affinities., type: string, enum: [affinity, distance, unweighted, absolute]}
        symmetrize: {description: How to merge differing weights of one pair., type: string, enum: [mean, max, min]}
        source_column: {description: One end of each edge., type: string}
        target_column: {description: The other end., type: string}
        weight_column: {description: "The edges' weights, or `none`.", type: string}
        id_column: {description: "The nodes' names, or `none`.", type: string}
        lat_column: {description: Latitude in degrees., type: string}
        lon_column: {description: Longitude in degrees., type: string}
        x_column: {description: The first coordinate in a plane., type: string}
        y_column: {description: The second., type: string}
        position_column: {description: 'A position in one cell: "lat, lon", WKT or GeoJSON.', type: string}
        axis_order: {description: The order of the two numbers in such a cell., type: string, enum: [lat_lon, lon_lat]}
        name_column: {description: "The nodes' display names, or `none`.", type: string}
        drop_nodes: {description: Comma-separated stations to leave out., type: string}
        drop_unplaced: {description: Leave out the stations that have no position., type: boolean, default: false}
        z_column: {description: "A station's third coordinate, or `none`.", type: string}
        encoding: {$ref: "#/components/schemas/FileEncoding"}
        delimiter: {$ref: "#/components/schemas/FileDelimiter"}
        decimal: {$ref: "#/components/schemas/FileDecimal"}
        header: {$ref: "#/components/schemas/FileHeader"}
        skip_lines: {$ref: "#/components/schemas/FileSkipLines"}
        comments: {$ref: "#/components/schemas/FileComments"}
        sheet: {$ref: "#/components/schemas/FileSheet"}
    TableOptions:
      description: How to read a file of snapshots or a covariance. The rules of GraphOptions hold here too.
      type: object
      properties:
        layout:
          description: Whether the snapshots have a column for each node, a row for each node, or a row for each reading.
          type: string
          enum: [wide, transposed, long]
        time_column: {description: "The columns that together give the time, comma-separated, or `none` (wide and long).", type: string}
        node_column: {description: The nodes' names (transposed and long)., type: string}
        value_column: {description: The readings (long)., type: string}
        where: {description: "Conditions `column:value`, comma-separated. Only the rows that meet them are read, or in a wide table the columns with that unit or variable.", type: string}
        step: {description: "A length of time such as `15m` or `1h`. Each reading goes to the nearest step, and those of one step are averaged.", type: string}
        repeats: {description: What to take of two readings of a node at one time. Without it they must agree., type: string, enum: [mean, first, last]}
        date_order: {description: How to read a date such as 01/02/2025. `none` keeps all times as mere labels., type: string, enum: [dmy, mdy, ymd, none]}
        missing_text: {description: "Comma-separated texts that mark a missing reading, beside an empty cell, NA, NaN and the like.", type: string}
        encoding: {$ref: "#/components/schemas/FileEncoding"}
        delimiter: {$ref: "#/components/schemas/FileDelimiter"}
        decimal: {$ref: "#/components/schemas/FileDecimal"}
        header: {$ref: "#/components/schemas/FileHeader"}
        skip_lines: {$ref: "#/components/schemas/FileSkipLines"}
        comments: {$ref: "#/components/schemas/FileComments"}
        sheet: {$ref: "#/components/schemas/FileSheet"}
    FileEncoding: {description: "A name such as utf-8, windows-1251 or shift_jis. A byte-order mark overrides it.", type: string}
    FileDelimiter: {description: What separates the cells; `space` is any run of spaces and tabs., type: string, enum: [comma, semicolon, tab, pipe, space]}
    FileDecimal: {description: The decimal mark. The other mark may set off thousands., type: string, enum: [point, comma]}
    FileHeader: {description: Whether the first row holds headings., type: boolean}
    FileSkipLines: {description: How many lines to pass over at the start., type: integer, minimum: 0}
    FileComments: {description: "Whether a line that starts with # or % is a comment.", type: boolean, default: true}
    FileSheet: {description: "A workbook's sheet, by name or by number from 1; by default the only one with data.", type: string}

    SamplerRequest:
      type: object
      additionalProperties: false
      anyOf: [{required: [graph]}, {required: [history]}]
      properties:
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        history: {$ref: "#/components/schemas/History"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        order: {$ref: "#/components/schemas/Order"}
        bands: {$ref: "#/components/schemas/Bands"}
        k: {description: "How many nodes, `include` counted. Required unless `budget` or `max_rmse` is given.", type: integer, minimum: 1}
        criterion:
          description: |
            What the nodes are for: `smooth` for the default estimator of the spectrum, `reconstruction` for the signal,
            and `logdet` for least squares. With `history`, the default is `reconstruction`.
          type: string
          enum: [logdet, min_eigenvalue, frame_potential, reconstruction, smooth, random]
          default: logdet
        epsilon: {description: The ε of log det(I + T/ε)., type: number, minimum: 0, exclusiveMinimum: true, default: 1.0e-8}
        refine: {description: Improve the greedy set by swaps., type: boolean, default: false}
        include: {$ref: "#/components/schemas/Names"}
        exclude: {$ref: "#/components/schemas/Names"}
        costs: {description: Cost by node name; 1 where not listed., type: object, additionalProperties: {type: number, minimum: 0}}
        budget: {description: The most to spend., type: number, minimum: 0, exclusiveMinimum: true}
        groups:
          description: Quotas by region or kind. Groups may overlap, and each needs `min`, `max` or both.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [nodes]
            properties:
              nodes: {$ref: "#/components/schemas/Names"}
              min: {type: integer, minimum: 0, default: 0}
              max: {description: No limit by default., type: integer, minimum: 0}
              name: {description: For error messages., type: string}
        min_distance:
          description: Between any two chosen nodes, in kilometres for `haversine`, else in the coordinates' unit.
          type: number
          minimum: 0
        max_rmse:
          description: With `history`, asks for the fewest nodes whose `expected_rmse` is this low. `k` is then a ceiling.
          type: number
          minimum: 0
          exclusiveMinimum: true
        relative: {description: "With `history`, weigh each node's error by its own spread.", type: boolean, default: false}
        max_condition: {description: Stop before `k` once the condition number is this low., type: number, minimum: 1}
        spectrum: {$ref: "#/components/schemas/GivenSpectrum"}
        noise_variance: {description: "For `reconstruction`, as is `spectrum`.", type: number, minimum: 0, default: 0}
        seed: {$ref: "#/components/schemas/Seed"}

    EstimateRequest:
      description: One of `covariance` and `snapshots` is required.
      type: object
      additionalProperties: false
      required: [nodes]
      anyOf: [{required: [graph]}, {required: [history]}]
      properties:
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        history: {$ref: "#/components/schemas/History"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        order: {$ref: "#/components/schemas/Order"}
        bands: {$ref: "#/components/schemas/Bands"}
        nodes: {$ref: "#/components/schemas/Names"}
        covariance: {$ref: "#/components/schemas/Matrix"}
        snapshots: {$ref: "#/components/schemas/Readings"}
        num_snapshots: {description: How many snapshots went into `covariance`., type: integer, minimum: 1}
        center:
          description: For `snapshots`, subtract each node's mean, one global mean, or none.
          type: string
          enum: [node, global, none]
          default: node
        times: {$ref: "#/components/schemas/Times"}
        missing_values: {$ref: "#/components/schemas/MissingValues"}
        screen: {$ref: "#/components/schemas/Screen"}
        method: {type: string, enum: [smooth, ls, nnls, ml, l1], default: smooth}
        penalty: {description: For `l1`; chosen from the data by default., type: number, minimum: 0}
        frequencies:
          description: |
            Where to report the spectrum. By default the eigenvalues (spectral) or 201 even points (vertex). To those,
            `smooth` adds one just above 0 if interpolation would otherwise spread a common mode's power.
          oneOf: [{type: string, enum: [eigenvalues]}, {$ref: "#/components/schemas/Numbers"}]

    ReconstructionRequest:
      description: Without `spectrum`, it is fitted to these snapshots. `targets` is all nodes by default. `points` are places with no node, in the graph's metric; they follow the targets in the reply.
      type: object
      additionalProperties: false
      required: [nodes, snapshots]
      anyOf: [{required: [graph]}, {required: [history]}]
      properties:
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        history: {$ref: "#/components/schemas/History"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        nodes: {$ref: "#/components/schemas/Names"}
        snapshots: {$ref: "#/components/schemas/Readings"}
        times: {$ref: "#/components/schemas/Times"}
        missing_values: {$ref: "#/components/schemas/MissingValues"}
        screen: {$ref: "#/components/schemas/Screen"}
        spectrum: {$ref: "#/components/schemas/GivenSpectrum"}
        noise_variance: {description: The variance of the sensors' own noise., type: number, minimum: 0}
        mean: {description: The signal's constant mean; that of the readings by default., type: number}
        targets: {$ref: "#/components/schemas/Names"}
        points: {$ref: "#/components/schemas/Stations"}
        use_time: {description: "Fill the sensors' gaps from other snapshots. False, or a given `spectrum`, treats each snapshot alone.", type: boolean, default: true}
        per_value_std: {description: "Add `value_std`, and in CSV a column `NODE_std` for each target.", type: boolean, default: false}

    SimulationRequest:
      description: One of `filter` and `spectrum` is required. `nodes` is all nodes by default.
      type: object
      additionalProperties: false
      required: [graph, num_snapshots]
      properties:
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        filter: {description: The taps h of H = Σ h_l S^l., type: array, minItems: 1, items: {type: number}}
        spectrum: {$ref: "#/components/schemas/GivenSpectrum"}
        num_snapshots: {type: integer, minimum: 1}
        seed: {$ref: "#/components/schemas/Seed"}
        nodes: {$ref: "#/components/schemas/Names"}

    Warnings:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [code, message]
        properties: {code: {type: string}, message: {type: string}}
    Files:
      description: How each uploaded file was read.
      type: array
      items:
        type: object
        additionalProperties: false
        required: [field, format, description]
        properties: {field: {type: string}, format: {type: string}, description: {type: string}}

    Sampler:
      type: object
      additionalProperties: false
      required: [graph_id, shift, domain, warnings, criterion, nodes, objective, compression]
      properties:
        <<: &computed
          graph_id: {$ref: "#/components/schemas/GraphId"}
          shift: {$ref: "#/components/schemas/Shift"}
          domain: {$ref: "#/components/schemas/Domain"}
          warnings: {$ref: "#/components/schemas/Warnings"}
          files: {$ref: "#/components/schemas/Files"}
        criterion: {type: string}
        nodes: {$ref: "#/components/schemas/Names"}
        objective: {description: The criterion's value., type: number}
        gains: {description: "One a pick, for an unrefined greedy set.", type: array, items: {type: number}}
        cost: {description: "What the nodes cost together, when `costs` or `budget` is given.", type: number}
        compression: {description: 1 − K/N., type: number}
        expected_rmse: {description: "With `history`: the error at the unobserved nodes, on held-out history, in the readings' unit.", type: number}
        random_rmse: {description: "With `history`: the same for a typical random set of that size.", type: number}
        curve:
          description: With `history`, those two errors for each size up to the set's.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [k, expected_rmse, random_rmse]
            properties: {k: {type: integer}, expected_rmse: {type: number}, random_rmse: {type: number}}
        node_rmse:
          description: With `history`, the error at each unobserved node, worst first.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [node, rmse]
            properties: {node: {$ref: "#/components/schemas/Name"}, rmse: {type: number}}
        diagnostics:
          description: Of least squares from these nodes. Left out only when a history chose them.
          type: object
          additionalProperties: false
          required: [unknowns, equations, rank, identifiable, condition_number]
          properties: &diagnostics
            unknowns: {type: integer}
            equations: {description: K(K+1)/2., type: integer}
            rank: {type: integer}
            identifiable: {type: boolean}
            condition_number: {description: Null when the system that was solved is singular., type: number, nullable: true}

    Estimate:
      type: object
      additionalProperties: false
      required: [graph_id, shift, domain, warnings, method, nodes, frequencies, psd, lower, upper, diagnostics]
      properties:
        <<: *computed
        method: {type: string}
        times: {description: "The request's `times`, as text.", type: array, items: {type: string}}
        nodes: {$ref: "#/components/schemas/Names"}
        frequencies: {$ref: "#/components/schemas/Numbers"}
        psd: {$ref: "#/components/schemas/Numbers"}
        lower: &bound
          description: An end of the 95% interval; null where the method has none.
          type: array
          nullable: true
          items: {type: number}
        upper: *bound
        polynomial:
          description: A vertex-domain polynomial fit. `monomial` is the paper's α.
          type: object
          additionalProperties: false
          required: [interval, chebyshev, monomial]
          properties:
            interval: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
            chebyshev: {$ref: "#/components/schemas/Numbers"}
            monomial: {description: Null if it is beyond floating point., type: array, nullable: true, items: {type: number}}
        diagnostics:
          description: A `smooth` estimate describes its own fit here, not the model matrix.
          type: object
          additionalProperties: false
          required: [unknowns, equations, rank, identifiable, condition_number, residual, dispersion, iterations, converged]
          properties:
            <<: *diagnostics
            residual: {description: The fitted covariance's relative misfit., type: number}
            dispersion: {description: "Misfit per degree of freedom, at least 1; near 1 for stationary data.", type: number}
            effective_snapshots: {description: How many independent snapshots of a stationary signal the data are worth., type: number}
            penalty: {description: The one that `l1` used., type: number}
            iterations: {type: integer}
            converged: {type: boolean}

    Reconstruction:
      type: object
      additionalProperties: false
      required: [graph_id, shift, domain, warnings, nodes, values, std, spectrum, mean, noise_variance, loo_rmse,
        expected_rmse, predictor]
      properties:
        <<: *computed
        nodes: {$ref: "#/components/schemas/Names"}
        times: {description: "The label of each row, from `times` or the readings file.", type: array, items: {type: string}}
        values: {$ref: "#/components/schemas/Matrix"}
        value_std: {$ref: "#/components/schemas/Matrix"}
        std: {$ref: "#/components/schemas/Numbers"}
        spectrum: {$ref: "#/components/schemas/Spectrum"}
        mean: {type: number}
        noise_variance: {type: number}
        loo_rmse: {description: The error in predicting each observed node from the others; null with one node., type: number, nullable: true}
        expected_rmse: {description: The error to expect at the targets without a working sensor; null if there are none., type: number, nullable: true}
        predictor: {description: "Where the covariance came from: spectrum, distance or history, or several joined by +.", type: string}
        sensors:
          description: With `history`, how well the other sensors predict each one's readings.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [node, bias, rmse, expected_rmse, suspect]
            properties:
              node: {$ref: "#/components/schemas/Name"}
              bias: {description: The mean of its readings less their predictions., type: number}
              rmse: {type: number}
              expected_rmse: {description: What the history led one to expect., type: number}
              suspect: {type: boolean}
              fault: {description: What a suspect sensor looks like., type: string, enum: [offset, drifting, stuck, noisy]}
        validation:
          description: The errors at the targets whose readings are in the file, but which `nodes` left out.
          type: object
          additionalProperties: false
          required: [rmse, mae, coverage, count]
          properties:
            rmse: {type: number}
            mae: {description: The mean absolute error., type: number}
            coverage: {description: The share of those readings within the 95% intervals., type: number}
            count: {description: How many readings were compared., type: integer}

    Simulation:
      type: object
      additionalProperties: false
      required: [graph_id, shift, domain, warnings, nodes, snapshots, spectrum]
      properties:
        <<: *computed
        nodes: {$ref: "#/components/schemas/Names"}
        snapshots: {$ref: "#/components/schemas/Matrix"}
        spectrum: {$ref: "#/components/schemas/Spectrum"}

    Eigenvalues:
      type: object
      additionalProperties: false
      required: [graph_id, shift, warnings, eigenvalues]
      properties:
        <<: *computed
        eigenvalues: {$ref: "#/components/schemas/Numbers"}

    GraphSummary:
      type: object
      additionalProperties: false
      required: [id, num_nodes, num_edges, num_components]
      properties: &summary
        id: {$ref: "#/components/schemas/GraphId"}
        num_nodes: {type: integer}
        num_edges: {type: integer}
        num_components: {type: integer}
    Registration:
      type: object
      additionalProperties: false
      required: [id, num_nodes, num_edges, num_components, warnings]
      properties:
        <<: *summary
        warnings: {$ref: "#/components/schemas/Warnings"}
        files: {$ref: "#/components/schemas/Files"}
    GraphDetail:
      type: object
      additionalProperties: false
      required: [id, num_nodes, num_edges, num_components, nodes, edges, coordinates]
      properties:
        <<: *summary
        nodes: {$ref: "#/components/schemas/Names"}
        edges: {$ref: "#/components/schemas/Edges"}
        coordinates:
          description: Null for a graph without positions; a null row is an unknown position.
          type: array
          nullable: true
          items: {type: array, nullable: true, items: {type: number}}
        metric: {description: "haversine when the coordinates are [lat, lon].", type: string, enum: [euclidean, haversine]}
        display_names: {$ref: "#/components/schemas/DisplayNames"}
    GraphPage:
      type: object
      additionalProperties: false
      required: [graphs]
      properties:
        graphs: {type: array, items: {$ref: "#/components/schemas/GraphSummary"}}
        next: {description: Pass it as `after` for the next page; absent on the last., type: string}

    HistorySummary:
      type: object
      additionalProperties: false
      required: [id, graph_id, num_nodes, num_snapshots]
      properties: *historySummary
    HistoryRegistration:
      type: object
      additionalProperties: false
      required: [id, graph_id, num_nodes, num_snapshots, warnings]
      properties:
        <<: *historySummary
        warnings: {$ref: "#/components/schemas/Warnings"}
        files: {$ref: "#/components/schemas/Files"}
    HistoryDetail:
      type: object
      additionalProperties: false
      required: [id, graph_id, num_nodes, num_snapshots, graph, nodes, snapshots]
      properties:
        <<: *historySummary
        graph: {$ref: "#/components/schemas/GraphDetail"}
        nodes: {$ref: "#/components/schemas/Names"}
        times: {description: In UTC., type: array, items: {type: string, format: date-time}}
        snapshots: {$ref: "#/components/schemas/Readings"}
    HistoryPage:
      type: object
      additionalProperties: false
      required: [histories]
      properties:
        histories: {type: array, items: {$ref: "#/components/schemas/HistorySummary"}}
        next: {description: Pass it as `after` for the next page; absent on the last., type: string}

    Job:
      type: object
      additionalProperties: false
      required: [id, state, progress, created_at]
      properties:
        id: {type: string}
        state: {type: string, enum: [queued, running, succeeded, failed, canceled]}
        progress:
          type: object
          additionalProperties: false
          required: [stage, done, total]
          properties: {stage: {type: string}, done: {type: integer}, total: {type: integer}}
        created_at: {type: string, format: date-time}
        expires_at: {description: When an ended job is forgotten., type: string, format: date-time}
        result:
          oneOf:
            - $ref: "#/components/schemas/Sampler"
            - $ref: "#/components/schemas/Estimate"
            - $ref: "#/components/schemas/Reconstruction"
            - $ref: "#/components/schemas/Simulation"
        error: {$ref: "#/components/schemas/Problem"}

    Problem:
      description: RFC 9457.
      type: object
      additionalProperties: false
      required: [type, title, status, code, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        code: {description: "Stable, such as invalid_input, not_found, unidentifiable or too_much_work.", type: string}
        field: {description: "The request field at fault, such as graph.edges[3].", type: string}
        detail: {description: The cause and the remedy., type: string}
        request_id: {type: string}
