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

    Each POST takes JSON, or a form with the same fields. In a form, tables are files, and a file's options follow its
    field and a dot, as in `graph.knn`. Without an option the content decides, and a file that can be read in two ways
    is refused with the code `ambiguous_file` and the option that settles it as `field`. A column is given by its
    heading or by its number from 1; in GraphML, GML and node-link JSON, by the attribute's name.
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
          application/json:
            schema: {$ref: "#/components/schemas/SamplerRequest"}
            examples:
              history:
                summary: Which two stations to keep, and the error to expect
                value:
                  history: {id: 903c5e50cd250c4a09e7a47ef22280b968627cd9726f37ee6b6ad042a3d96e50}
                  k: 2
              target:
                summary: The fewest stations for a given error
                value:
                  history: {id: 903c5e50cd250c4a09e7a47ef22280b968627cd9726f37ee6b6ad042a3d96e50}
                  max_rmse: 0.5
              graph:
                summary: Nodes for the spectrum, from a graph alone
                value:
                  graph: {generate: {kind: sensor, num_nodes: 100}}
                  k: 12
                  criterion: smooth
          multipart/form-data:
            schema: {$ref: "#/components/schemas/SamplerForm"}
            examples:
              edges:
                summary: From a file of edges
                value:
                  graph: "source,target\na,b\nb,c\nc,d\n"
                  k: 2
                  criterion: reconstruction
                  exclude: a,d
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
          application/json:
            schema: {$ref: "#/components/schemas/EstimateRequest"}
            examples:
              snapshots:
                summary: From two stations of a registered graph
                value:
                  graph: {id: fbf2e77ff29407ab7947d833edb57d520c1751f578f18c74441f9272ac53d8ea}
                  nodes: [north, south]
                  snapshots: [[6.1, 8.0], [5.2, 7.4], [9.8, 11.3], [8.3, null], [6.6, 8.1]]
          multipart/form-data:
            schema: {$ref: "#/components/schemas/EstimateForm"}
            examples:
              file:
                summary: From a file of readings
                value:
                  graph: fbf2e77ff29407ab7947d833edb57d520c1751f578f18c74441f9272ac53d8ea
                  snapshots: |
                    time,north,south
                    2025-03-02T00:00Z,6.1,8.0
                    2025-03-02T06:00Z,5.2,7.4
                    2025-03-02T12:00Z,9.8,11.3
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
          application/json:
            schema: {$ref: "#/components/schemas/ReconstructionRequest"}
            examples:
              history:
                summary: The closed stations, and a place that never had one
                value:
                  history: {id: 903c5e50cd250c4a09e7a47ef22280b968627cd9726f37ee6b6ad042a3d96e50}
                  nodes: [north, south]
                  snapshots: [[6.1, 8.0], [5.2, 7.4], [9.8, 11.3], [8.3, null], [6.6, 8.1]]
                  points: {nodes: [farm], coordinates: [[48.2, -2.9]]}
          multipart/form-data:
            schema: {$ref: "#/components/schemas/ReconstructionForm"}
            examples:
              file:
                summary: From a file of readings
                value:
                  history: 903c5e50cd250c4a09e7a47ef22280b968627cd9726f37ee6b6ad042a3d96e50
                  snapshots: |
                    time,north,south
                    2025-03-02T00:00Z,6.1,8.0
                    2025-03-02T06:00Z,5.2,7.4
                    2025-03-02T12:00Z,9.8,11.3
                  targets: east,west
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
          application/json:
            schema: {$ref: "#/components/schemas/SimulationRequest"}
            examples:
              filter:
                summary: Smooth signals on a ring
                value:
                  graph: {generate: {kind: ring, num_nodes: 8}}
                  filter: [1, -0.25]
                  num_snapshots: 3
          multipart/form-data:
            schema: {$ref: "#/components/schemas/SimulationForm"}
            examples:
              filter:
                summary: On a registered graph
                value:
                  graph: fbf2e77ff29407ab7947d833edb57d520c1751f578f18c74441f9272ac53d8ea
                  filter: 1,-0.25
                  num_snapshots: 3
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
      parameters: &graphOptions
        - name: options
          in: query
          style: form
          explode: true
          schema: {$ref: "#/components/schemas/GraphOptions"}
      requestBody: &graphBody
        required: true
        content:
          application/json:
            schema: {oneOf: [{$ref: "#/components/schemas/Graph"}, {$ref: "#/components/schemas/GraphDetail"}]}
            examples:
              stations:
                summary: Four stations; the other routes' examples use this graph's id
                value:
                  nodes: [north, east, south, west]
                  coordinates: [[48.7, -3.0], [48.2, -2.3], [47.7, -3.0], [48.2, -3.9]]
                  metric: haversine
                  knn: 2
              edges:
                summary: Weighted edges
                value:
                  edges: [[a, b, 2], [b, c, 0.5]]
          multipart/form-data:
            schema: {$ref: "#/components/schemas/GraphForm"}
            examples:
              stations:
                summary: A file of stations
                value:
                  graph: "id,lat,lon\na,48.7,-3.0\nb,48.2,-2.3\nc,47.7,-3.0\n"
                  graph.knn: 1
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
        - name: after
          in: query
          description: The previous page's `next`.
          schema: {$ref: "#/components/schemas/GraphId"}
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
          description: The graph. As CSV, source, target and weight, with a warning that names any isolated nodes.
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
      requestBody: &historyBody
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/HistoryRequest"}
            examples:
              readings:
                summary: Past readings of four stations; the other routes' examples use this history's id
                value:
                  graph: {id: fbf2e77ff29407ab7947d833edb57d520c1751f578f18c74441f9272ac53d8ea}
                  nodes: [north, east, south, west]
                  snapshots: [[5.0, 5.6, 7.1, 6.4], [4.1, 4.4, 6.0, 5.7], [9.2, 10.1, 10.9, 9.8], [7.7, 8.5, 9.6, 8.8],
                    [5.9, null, 7.7, 7.2], [3.8, 4.0, 6.1, 5.5], [10.4, 11.5, 12.3, 10.9], [8.1, 8.6, 9.8, 9.1]]
          multipart/form-data:
            schema: {$ref: "#/components/schemas/HistoryForm"}
            examples:
              file:
                summary: A file in which -99 is a missing reading
                value:
                  snapshots: "a,b,c\n1,2,3\n2,-99,4\n4,5,5\n3,3,4\n0,1,1\n"
                  missing_values: "-99"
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
        - name: after
          in: query
          description: The previous page's `next`.
          schema: {$ref: "#/components/schemas/HistoryId"}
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

  /v1/previews/graph:
    post:
      operationId: previewGraph
      summary: Show a graph as the service reads it, without keeping it
      description: It takes what `POST /v1/graphs` does.
      parameters: *graphOptions
      requestBody: *graphBody
      responses:
        "200":
          description: The graph, and how it was read.
          content:
            application/json: {schema: {$ref: "#/components/schemas/GraphPreview"}}
        default: {$ref: "#/components/responses/Problem"}

  /v1/previews/history:
    post:
      operationId: previewHistory
      summary: Show readings as the service reads them, without keeping them
      description: It takes what `POST /v1/histories` does.
      requestBody: *historyBody
      responses:
        "200":
          description: The readings with their graph, and how they were read.
          content:
            application/json: {schema: {$ref: "#/components/schemas/HistoryPreview"}}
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
      summary: A file of the page or of the API reference; these change between releases
      security: []
      responses: &fileResponses
        "200": {description: The file., content: {"*/*": {schema: {type: string}}}}
        "304": *unchanged
        default: {$ref: "#/components/responses/Problem"}
  /examples/{file}:
    parameters: *file
    get:
      operationId: exampleFile
      summary: A file of the synthetic example, such as stations.csv, history.csv or week.csv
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
        Present if a CSV reply's warnings and files did not fit in 3 KiB of headers. A shortened text ends in `[cut]`,
        and repeats of a warning's code may be left out. The JSON reply has them whole.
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

  # A default is stated in its field's description, and never as `default`: generators of clients take such a field
  # for one that is always there. Nor has a request an `anyOf` of `required`, which they read as "any value".
  schemas:
    Name:
      description: >-
        A node's name. 17 and "17" are one node. Replies write numbers when all of the graph's names are plain integers.
      oneOf: [{type: string}, {type: integer}]
    Numbers: {type: array, items: {type: number}}
    Readings:
      description: "The readings: a row for each time and a column for each node. In JSON, null is a missing reading."
      type: array
      items: {type: array, items: {type: number, nullable: true}}
    Screen:
      description: >-
        Leave out the sensors that seem stuck, or copies of another; true by default. Outliers are reported either way.
      type: boolean
    Times:
      description: >-
        The time of each snapshot, none twice: ISO 8601, another usual spelling, or seconds or milliseconds since 1970.
        Labels that are no times leave the rows in even steps.
      type: array
      items: {anyOf: [{type: string}, {type: number}]}
    MissingValues:
      description: Numbers among the readings that mean "missing", such as 0 or -9999.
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
      description: >-
        Positions for a graph that has none. They join its nodes by name, or name the rows of a bare matrix in order.
      type: object
      required: [coordinates]
      properties:
        nodes: {description: The stations' names., type: array, items: {$ref: "#/components/schemas/Name"}}
        coordinates: {$ref: "#/components/schemas/Coordinates"}
        metric:
          description: "`euclidean` (the default), or `haversine` for [latitude, longitude] in degrees."
          type: string
          enum: [euclidean, haversine]
        display_names: {$ref: "#/components/schemas/DisplayNames"}
    Points:
      description: Places with no station at which to estimate the signal too. They follow the targets in the reply.
      type: object
      required: [coordinates]
      properties:
        nodes:
          description: The points' names, which no node may have; point1, point2 and so on by default.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        coordinates:
          description: One position for each point, in the order and unit of the graph's.
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
        metric:
          description: "`euclidean` (the default), or `haversine` for [latitude, longitude] in degrees."
          type: string
          enum: [euclidean, haversine]
    Edges:
      description: The edges, each [a, b] or [a, b, weight].
      type: array
      items: {type: array, minItems: 2, maxItems: 3, items: {oneOf: [{type: string}, {type: number}]}}
    GraphId:
      description: "A graph's id: the SHA-256 of its names in order, its edges and its weights."
      type: string
      pattern: "^[0-9a-f]{64}$"
    Shift:
      description: The matrix whose eigenvalues are the graph's frequencies; `laplacian` by default.
      type: string
      enum: [laplacian, normalized_laplacian, adjacency]
    Domain:
      description: >-
        `spectral` is exact, and the default up to 3,000 nodes. `vertex` needs no eigendecomposition, and suits larger
        graphs.
      type: string
      enum: [spectral, vertex]
    Order:
      description: In the vertex domain, how many coefficients the spectrum's polynomial has; 12 by default.
      type: integer
      minimum: 1
    Bands:
      description: >-
        In the spectral domain, the ranges of frequency, low to high, outside which the spectrum is known to be zero.
      type: array
      minItems: 1
      items: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
    Seed: {description: The seed of the random numbers; 0 by default., type: integer, minimum: 0}
    Spectrum:
      description: Power against graph frequency, read by linear interpolation and flat beyond its ends.
      type: object
      required: [frequencies, psd]
      properties:
        frequencies:
          description: Graph frequencies, which are on the scale of the shift's eigenvalues.
          type: array
          items: {type: number}
        psd:
          description: The power at each frequency, in the readings' unit squared.
          type: array
          items: {type: number}
    GivenSpectrum:
      description: >-
        A known power spectrum, or a whole earlier reply that holds one. A reply lends only its spectrum, and must have
        the same shift.
      anyOf:
        - $ref: "#/components/schemas/Spectrum"
        - {type: object, required: [spectrum], properties: {spectrum: {$ref: "#/components/schemas/Spectrum"}}}

    Graph:
      description: >-
        The network: its edges, adjacency matrix or stations' coordinates, a generated graph, or the id of one sent
        before. An id brings positions and display names only if the graph is registered.
      type: object
      additionalProperties: false
      properties:
        id: {$ref: "#/components/schemas/GraphId"}
        nodes:
          description: >-
            The names of the rows of `adjacency` or `coordinates`; for `edges`, the nodes' order and any isolated ones.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        edges: {$ref: "#/components/schemas/Edges"}
        adjacency:
          description: The square matrix of the edges' weights; 0 is no edge.
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
        coordinates: {$ref: "#/components/schemas/Coordinates"}
        display_names: {$ref: "#/components/schemas/DisplayNames"}
        knn:
          description: With `coordinates` alone, how many nearest neighbours each node is joined to; 6 by default.
          type: integer
          minimum: 1
        metric:
          description: "`euclidean` (the default), or `haversine` for [latitude, longitude] in degrees."
          type: string
          enum: [euclidean, haversine]
        weights:
          description: >-
            What the edges' numbers are: `affinity` (the default; larger is closer), `distance` (larger is further),
            `unweighted` (ignore them) or `absolute` (drop their signs).
          type: string
          enum: [affinity, distance, unweighted, absolute]
        symmetrize: {description: How to merge weights that differ for one edge., type: string, enum: [mean, max, min]}
        generate:
          description: A synthetic graph to try things on.
          type: object
          additionalProperties: false
          required: [kind, num_nodes]
          properties:
            kind:
              description: Its shape; `sensor` joins random points in a square to their nearest neighbours.
              type: string
              enum: [sensor, ring, path, grid]
            num_nodes: {description: How many nodes it has., type: integer, minimum: 1}
            seed: {$ref: "#/components/schemas/Seed"}

    HistoryId:
      description: "A history's id: the SHA-256 of its graph with the positions, its nodes, readings and times."
      type: string
      pattern: "^[0-9a-f]{64}$"
    History:
      description: >-
        Past readings from many or all nodes, or the id of a registered history. They teach how the nodes vary together,
        and what error to expect.
      type: object
      additionalProperties: false
      properties:
        id:
          description: >-
            The id of a registered history, in place of the other fields. It brings its graph; a `graph` beside it wins.
          type: string
          pattern: "^[0-9a-f]{64}$"
        <<: &pastReadings
          nodes:
            description: The nodes, one for each column of the readings.
            type: array
            items: {$ref: "#/components/schemas/Name"}
          snapshots: {$ref: "#/components/schemas/Readings"}
          times: {$ref: "#/components/schemas/Times"}
          missing_values: {$ref: "#/components/schemas/MissingValues"}
    HistoryRequest:
      description: >-
        Past readings to keep. The ids and counts are ignored, so that a history that was read back can be posted again.
      type: object
      additionalProperties: false
      required: [nodes, snapshots]
      properties:
        graph:
          description: The network that the readings come from. Without it, the nodes are a graph without edges.
          oneOf: [{$ref: "#/components/schemas/Graph"}, {$ref: "#/components/schemas/GraphDetail"}]
        positions: {$ref: "#/components/schemas/Stations"}
        <<:
          - *pastReadings
          - &historySummary
            id: {$ref: "#/components/schemas/HistoryId"}
            graph_id: {$ref: "#/components/schemas/GraphId"}
            num_nodes: {description: How many nodes the history has readings of., type: integer}
            num_snapshots: {description: How many snapshots it has., type: integer}

    GraphOptions:
      description: How to read a graph's file.
      type: object
      properties:
        format: &format
          description: The kind of file; by default its content tells.
          type: string
          enum: [edges, adjacency, stations, matrix_market, json, node_link, geojson, epanet, matpower, graphml, gml]
        nodes: &nodes
          description: >-
            Comma-separated names for the rows of a table that has none; for an edge list, the order and any isolated
            nodes.
          type: string
        knn: &knn
          description: How many nearest neighbours each station is joined to; 6 by default.
          type: integer
          minimum: 1
        metric: &metric
          description: By default `haversine` for latitude and longitude, and `euclidean` for x and y.
          type: string
          enum: [euclidean, haversine]
        weights: &weights
          description: >-
            What the edges' numbers are: `affinity` (the default; larger is closer), `distance` (larger is further),
            `unweighted` (ignore them) or `absolute` (drop their signs).
          type: string
          enum: [affinity, distance, unweighted, absolute]
        symmetrize: &symmetrize
          description: How to merge differing weights of one pair.
          type: string
          enum: [mean, max, min]
        source_column: &source_column {description: The column with one end of each edge., type: string}
        target_column: &target_column {description: The column with the other end of each edge., type: string}
        weight_column: &weight_column {description: "The column of the edges' weights, or `none`.", type: string}
        id_column: &id_column {description: "The column of the nodes' names, or `none`.", type: string}
        lat_column: &lat_column {description: "The column of latitudes, in degrees.", type: string}
        lon_column: &lon_column {description: "The column of longitudes, in degrees.", type: string}
        x_column: &x_column {description: The column of the first coordinate in a plane., type: string}
        y_column: &y_column {description: The column of the second coordinate in a plane., type: string}
        position_column: &position_column
          description: 'A column with a whole position in each cell: "lat, lon", WKT or GeoJSON.'
          type: string
        axis_order: &axis_order
          description: The order of the two numbers in `position_column`.
          type: string
          enum: [lat_lon, lon_lat]
        name_column: &name_column {description: "The column of the nodes' display names, or `none`.", type: string}
        drop_nodes: &drop_nodes {description: Comma-separated stations to leave out., type: string}
        drop_unplaced: &drop_unplaced {description: Leave out the stations that have no position., type: boolean}
        z_column: &z_column {description: "The column of a third coordinate, or `none`.", type: string}
        encoding: &encoding
          description: The text's encoding, such as utf-8, windows-1251 or shift_jis. A byte-order mark overrides it.
          type: string
        delimiter: &delimiter
          description: What separates the cells; `space` is any run of spaces and tabs.
          type: string
          enum: [comma, semicolon, tab, pipe, space]
        decimal: &decimal
          description: The decimal mark. The other mark may set off thousands.
          type: string
          enum: [point, comma]
        header: &header {description: Whether the first row holds headings., type: boolean}
        skip_lines: &skip_lines {description: How many lines to pass over at the start., type: integer, minimum: 0}
        comments: &comments
          description: "Whether a line that starts with # or % is a comment; true by default."
          type: boolean
        sheet: &sheet
          description: A workbook's sheet, by name or by number from 1; by default the only one with data.
          type: string
    TableOptions:
      description: How to read a file of readings or a covariance.
      type: object
      properties:
        layout: &layout
          description: >-
            Whether the file has a column for each node (`wide`), a row for each node (`transposed`), or a row for each
            reading (`long`).
          type: string
          enum: [wide, transposed, long]
        time_column: &time_column
          description: The columns that together give the time, comma-separated, or `none` (wide and long).
          type: string
        node_column: &node_column {description: The column of the nodes' names (transposed and long)., type: string}
        value_column: &value_column {description: The column of the readings (long)., type: string}
        where: &where
          description: >-
            Conditions `column:value`, comma-separated. Only the rows that meet them are read, or in a wide table the
            columns with that unit or variable.
          type: string
        step: &step
          description: >-
            A length of time such as `15m` or `1h`. Each reading goes to the nearest step, and those of one step are
            averaged.
          type: string
        repeats: &repeats
          description: What to take of two readings of a node at one time. Without it they must agree.
          type: string
          enum: [mean, first, last]
        date_order: &date_order
          description: How to read a date such as 01/02/2025. `none` keeps all times as mere labels.
          type: string
          enum: [dmy, mdy, ymd, none]
        from: &from
          description: Keep only the snapshots from this time on, such as 2025-03-01 or 2025-03-01T06:00.
          type: string
        before: &before
          description: Keep only the snapshots before this time, which is itself left out.
          type: string
        missing_text: &missing_text
          description: Comma-separated texts that mark a missing reading, beside an empty cell, NA, NaN and the like.
          type: string
        encoding: *encoding
        delimiter: *delimiter
        decimal: *decimal
        header: *header
        skip_lines: *skip_lines
        comments: *comments
        sheet: *sheet

    SamplerRequest:
      description: Needs `graph` or `history`, and one of `k`, `budget`, `max_rmse` and `include`.
      type: object
      additionalProperties: false
      properties: &samplerFields
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        history: {$ref: "#/components/schemas/History"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        order: {$ref: "#/components/schemas/Order"}
        bands: {$ref: "#/components/schemas/Bands"}
        k:
          description: >-
            How many nodes to choose, counting `include`. Left out, `budget` or `max_rmse` settles it, or else `include`
            is the whole set.
          type: integer
          minimum: 1
        criterion:
          description: >-
            What the nodes are for: `reconstruction` for the signal everywhere, `smooth` for the spectrum, `logdet` for
            its least squares fit. The default is `reconstruction` with `history`, and `logdet` without.
          type: string
          enum: [logdet, min_eigenvalue, frame_potential, reconstruction, smooth, random]
        epsilon:
          description: The regularisation ε in the criterion log det(I + T/ε); 1e-8 by default.
          type: number
          minimum: 0
          exclusiveMinimum: true
        refine: {description: "Improve the set by swapping nodes, which takes longer.", type: boolean}
        include:
          description: Nodes that must be chosen. To score a set of your own, list it here and leave out `k`.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        exclude: {description: Nodes that must not be chosen., type: array, items: {$ref: "#/components/schemas/Name"}}
        costs:
          description: What each node costs, by name; 1 where not listed.
          type: object
          additionalProperties: {type: number, minimum: 0}
        budget:
          description: The most that the chosen nodes may cost together.
          type: number
          minimum: 0
          exclusiveMinimum: true
        groups:
          description: >-
            Quotas by region or kind, as a JSON list of groups that each have `nodes`, and `min`, `max` or both. Groups
            may overlap.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [nodes]
            properties:
              nodes: {description: The group's nodes., type: array, items: {$ref: "#/components/schemas/Name"}}
              min: {description: The fewest of them to choose; 0 by default., type: integer, minimum: 0}
              max: {description: The most of them to choose; no limit by default., type: integer, minimum: 0}
              name: {description: What error messages call the group., type: string}
        min_distance:
          description: >-
            The least distance between two chosen nodes: kilometres for latitude and longitude, else the coordinates'
            unit.
          type: number
          minimum: 0
        max_rmse:
          description: >-
            With `history`, choose the fewest nodes whose expected error is this low, in the readings' unit. `k` is then
            a ceiling.
          type: number
          minimum: 0
          exclusiveMinimum: true
        relative:
          description: With `history`, weigh each node's error by its own spread, for nodes that differ greatly in size.
          type: boolean
        max_condition:
          description: Stop before `k` once the condition number of the spectrum's least squares fit is this low.
          type: number
          minimum: 1
        spectrum: {$ref: "#/components/schemas/GivenSpectrum"}
        noise_variance:
          description: For the criterion `reconstruction`, the variance of the sensors' own noise; 0 by default.
          type: number
          minimum: 0
        seed: {$ref: "#/components/schemas/Seed"}

    EstimateRequest:
      description: Needs `graph` or a registered `history` that has one, and one of `snapshots` and `covariance`.
      type: object
      additionalProperties: false
      required: [nodes]
      properties: &estimateFields
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        history: {$ref: "#/components/schemas/History"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        order: {$ref: "#/components/schemas/Order"}
        bands: {$ref: "#/components/schemas/Bands"}
        nodes:
          description: >-
            The observed nodes, one for each column of the readings. With a file, it picks among the file's columns.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        covariance:
          description: The covariance matrix of the observed nodes, in place of `snapshots`.
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
        snapshots: {$ref: "#/components/schemas/Readings"}
        num_snapshots: {description: How many snapshots went into `covariance`., type: integer, minimum: 1}
        center:
          description: >-
            What to subtract from the snapshots: each node's mean (`node`, the default), one `global` mean, or `none`.
          type: string
          enum: [node, global, none]
        times: {$ref: "#/components/schemas/Times"}
        missing_values: {$ref: "#/components/schemas/MissingValues"}
        screen: {$ref: "#/components/schemas/Screen"}
        method:
          description: >-
            The estimator: `smooth` (the default) suits real readings and few nodes, `ls` is least squares, `nnls` keeps
            that non-negative, `ml` is maximum likelihood, and `l1` finds a few lines. With `history` it is `history`.
          type: string
          enum: [smooth, ls, nnls, ml, l1, history]
        penalty:
          description: For the method `l1`, how strongly to favour few lines; chosen from the data by default.
          type: number
          minimum: 0
        frequencies:
          description: >-
            Where to report the spectrum: a list, or `eigenvalues`. By default the eigenvalues (spectral) or 201 even
            points (vertex), to which `smooth` may add one just above 0.
          oneOf: [{type: string, enum: [eigenvalues]}, {$ref: "#/components/schemas/Numbers"}]

    ReconstructionRequest:
      description: >-
        Needs `graph` or `history`. Without `history` or `spectrum`, the spectrum is fitted to these snapshots.
      type: object
      additionalProperties: false
      required: [nodes, snapshots]
      properties: &reconstructionFields
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        history: {$ref: "#/components/schemas/History"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        nodes:
          description: >-
            The observed nodes, one for each column of the readings. With a file, it picks among the file's columns.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        snapshots: {$ref: "#/components/schemas/Readings"}
        times: {$ref: "#/components/schemas/Times"}
        missing_values: {$ref: "#/components/schemas/MissingValues"}
        screen: {$ref: "#/components/schemas/Screen"}
        spectrum: {$ref: "#/components/schemas/GivenSpectrum"}
        noise_variance: {description: The variance of the sensors' own noise., type: number, minimum: 0}
        mean:
          description: The signal's constant mean; that of the readings by default. Refused beside `history`.
          type: number
        targets:
          description: The nodes at which to estimate the signal; all by default.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        points: {$ref: "#/components/schemas/Points"}
        use_time:
          description: >-
            Fill the sensors' gaps from other snapshots; true by default. False, or a given `spectrum`, treats each
            snapshot alone.
          type: boolean
        per_value_std:
          description: >-
            Add the standard deviation of every value: `value_std`, or in CSV a column `NODE_std` for each target.
          type: boolean

    SimulationRequest:
      description: Needs one of `filter` and `spectrum`.
      type: object
      additionalProperties: false
      required: [graph, num_snapshots]
      properties: &simulationFields
        graph: {$ref: "#/components/schemas/Graph"}
        positions: {$ref: "#/components/schemas/Stations"}
        shift: {$ref: "#/components/schemas/Shift"}
        domain: {$ref: "#/components/schemas/Domain"}
        filter:
          description: >-
            The coefficients h0, h1, … of the filter h0 + h1 S + h2 S² + … that shapes white noise, where S is the
            shift.
          type: array
          minItems: 1
          items: {type: number}
        spectrum: {$ref: "#/components/schemas/GivenSpectrum"}
        num_snapshots: {description: How many snapshots to draw., type: integer, minimum: 1}
        seed: {$ref: "#/components/schemas/Seed"}
        nodes:
          description: The nodes to report; all by default.
          type: array
          items: {$ref: "#/components/schemas/Name"}

    # A form has the fields of its JSON request, which it merges in last, so that files and lists take their places.
    FormList: {description: "The JSON request's list, comma-separated or as JSON.", type: string}
    GraphForm:
      type: object
      additionalProperties: false
      required: [graph]
      properties: &graphFiles
        graph:
          description: A file of edges, of stations or of a matrix, or the id of a graph that was sent before.
          type: string
          format: binary
        graph.format: *format
        graph.nodes: *nodes
        graph.knn: *knn
        graph.metric: *metric
        graph.weights: *weights
        graph.symmetrize: *symmetrize
        graph.source_column: *source_column
        graph.target_column: *target_column
        graph.weight_column: *weight_column
        graph.id_column: *id_column
        graph.lat_column: *lat_column
        graph.lon_column: *lon_column
        graph.x_column: *x_column
        graph.y_column: *y_column
        graph.position_column: *position_column
        graph.axis_order: *axis_order
        graph.name_column: *name_column
        graph.drop_nodes: *drop_nodes
        graph.drop_unplaced: *drop_unplaced
        graph.z_column: *z_column
        graph.encoding: *encoding
        graph.delimiter: *delimiter
        graph.decimal: *decimal
        graph.header: *header
        graph.skip_lines: *skip_lines
        graph.comments: *comments
        graph.sheet: *sheet
        positions:
          description: A file of stations, which gives positions to a graph that has none.
          type: string
          format: binary
        positions.format: *format
        positions.nodes: *nodes
        positions.metric: *metric
        positions.id_column: *id_column
        positions.lat_column: *lat_column
        positions.lon_column: *lon_column
        positions.x_column: *x_column
        positions.y_column: *y_column
        positions.position_column: *position_column
        positions.axis_order: *axis_order
        positions.name_column: *name_column
        positions.drop_nodes: *drop_nodes
        positions.drop_unplaced: *drop_unplaced
        positions.z_column: *z_column
        positions.encoding: *encoding
        positions.delimiter: *delimiter
        positions.decimal: *decimal
        positions.header: *header
        positions.skip_lines: *skip_lines
        positions.comments: *comments
        positions.sheet: *sheet
    HistoryForm:
      type: object
      additionalProperties: false
      required: [snapshots]
      properties:
        <<:
          - *graphFiles
          - &snapshotsFile
            snapshots:
              description: A file of readings. It names its nodes, among which `nodes` picks.
              type: string
              format: binary
            snapshots.layout: *layout
            snapshots.time_column: *time_column
            snapshots.node_column: *node_column
            snapshots.value_column: *value_column
            snapshots.where: *where
            snapshots.step: *step
            snapshots.repeats: *repeats
            snapshots.date_order: *date_order
            snapshots.from: *from
            snapshots.before: *before
            snapshots.missing_text: *missing_text
            snapshots.encoding: *encoding
            snapshots.delimiter: *delimiter
            snapshots.decimal: *decimal
            snapshots.header: *header
            snapshots.skip_lines: *skip_lines
            snapshots.comments: *comments
            snapshots.sheet: *sheet
            nodes: {$ref: "#/components/schemas/FormList"}
            times: {$ref: "#/components/schemas/FormList"}
            missing_values: {$ref: "#/components/schemas/FormList"}
          - *historySummary
    SamplerForm:
      type: object
      additionalProperties: false
      properties:
        <<:
          - *graphFiles
          - &historyFile
            history:
              description: A file of past readings, or the id of a registered history.
              type: string
              format: binary
            history.layout: *layout
            history.time_column: *time_column
            history.node_column: *node_column
            history.value_column: *value_column
            history.where: *where
            history.step: *step
            history.repeats: *repeats
            history.date_order: *date_order
            history.from: *from
            history.before: *before
            history.missing_text: *missing_text
            history.encoding: *encoding
            history.delimiter: *delimiter
            history.decimal: *decimal
            history.header: *header
            history.skip_lines: *skip_lines
            history.comments: *comments
            history.sheet: *sheet
            history.nodes: {description: The nodes to read from the file; comma-separated., type: string}
            history.times: {description: "A time for each row, if the file has none; comma-separated.", type: string}
            history.missing_values:
              description: Comma-separated numbers that mean "missing"; by default the request's `missing_values`.
              type: string
          - *samplerFields
        spectrum: &spectrumFile
          description: An earlier reply as JSON, or a table of frequency and psd.
          type: string
          format: binary
        spectrum.sheet: *sheet
        bands: &bandsText {description: "Ranges of frequency as low,high,low,high, or as JSON.", type: string}
        include: {$ref: "#/components/schemas/FormList"}
        exclude: {$ref: "#/components/schemas/FormList"}
        costs: {description: "What nodes cost, as name:cost,name:cost or as JSON; 1 where not listed.", type: string}
        groups: {description: The JSON request's list of quotas as JSON., type: string}
    EstimateForm:
      type: object
      additionalProperties: false
      properties:
        <<: [*graphFiles, *historyFile, *snapshotsFile, *estimateFields]
        bands: *bandsText
        frequencies: {description: "Comma-separated frequencies, or `eigenvalues`.", type: string}
        covariance:
          description: A file with the covariance matrix of the observed nodes, in place of `snapshots`.
          type: string
          format: binary
        covariance.layout: *layout
        covariance.time_column: *time_column
        covariance.node_column: *node_column
        covariance.value_column: *value_column
        covariance.where: *where
        covariance.step: *step
        covariance.repeats: *repeats
        covariance.date_order: *date_order
        covariance.from: *from
        covariance.before: *before
        covariance.missing_text: *missing_text
        covariance.encoding: *encoding
        covariance.delimiter: *delimiter
        covariance.decimal: *decimal
        covariance.header: *header
        covariance.skip_lines: *skip_lines
        covariance.comments: *comments
        covariance.sheet: *sheet
    ReconstructionForm:
      type: object
      additionalProperties: false
      required: [snapshots]
      properties:
        <<: [*graphFiles, *historyFile, *snapshotsFile, *reconstructionFields]
        spectrum: *spectrumFile
        spectrum.sheet: *sheet
        targets: {$ref: "#/components/schemas/FormList"}
        points:
          description: A file of places with no station, or their coordinates as in 48.1,-2.9;48.3,-3.
          type: string
          format: binary
        points.format: *format
        points.nodes: *nodes
        points.metric: *metric
        points.id_column: *id_column
        points.lat_column: *lat_column
        points.lon_column: *lon_column
        points.x_column: *x_column
        points.y_column: *y_column
        points.position_column: *position_column
        points.axis_order: *axis_order
        points.name_column: *name_column
        points.drop_nodes: *drop_nodes
        points.drop_unplaced: *drop_unplaced
        points.z_column: *z_column
        points.encoding: *encoding
        points.delimiter: *delimiter
        points.decimal: *decimal
        points.header: *header
        points.skip_lines: *skip_lines
        points.comments: *comments
        points.sheet: *sheet
    SimulationForm:
      type: object
      additionalProperties: false
      required: [graph, num_snapshots]
      properties:
        <<: [*graphFiles, *simulationFields]
        spectrum: *spectrumFile
        spectrum.sheet: *sheet
        filter: {$ref: "#/components/schemas/FormList"}
        nodes: {$ref: "#/components/schemas/FormList"}

    Warnings:
      description: What you should know before you trust the answer.
      type: array
      items:
        type: object
        additionalProperties: false
        required: [code, message]
        properties:
          code: {description: "A stable name, such as suspect_sensor.", type: string}
          message: {description: "What was found, and what to do about it.", type: string}
    Files:
      description: How each uploaded file was read.
      type: array
      items:
        type: object
        additionalProperties: false
        required: [field, format, description]
        properties:
          field: {description: The field that held the file., type: string}
          format: {description: The kind of file., type: string}
          description: {description: "What was read from it, in words.", type: string}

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
        criterion: {description: The criterion that chose the nodes., type: string}
        nodes:
          description: The chosen nodes, in the order of picking.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        objective: {description: The criterion's value., type: number}
        gains:
          description: What each pick added to the criterion, unless the set was refined or random.
          type: array
          items: {type: number}
        cost: {description: "What the nodes cost together, when `costs` or `budget` is given.", type: number}
        compression: {description: The share of the nodes that are not observed., type: number}
        expected_rmse:
          description: "With `history`: the error at the unobserved nodes, on held-out history, in the readings' unit."
          type: number
        random_rmse: {description: "With `history`: the same for a typical random set of that size.", type: number}
        curve:
          description: With `history`, those two errors for each size up to the set's.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [k, expected_rmse, random_rmse]
            properties:
              k: {description: The number of nodes., type: integer}
              expected_rmse: {description: The error to expect with that many., type: number}
              random_rmse: {description: The same for a typical random set., type: number}
        node_rmse:
          description: With `history`, the error at each unobserved node, worst first.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [node, rmse]
            properties:
              node: {$ref: "#/components/schemas/Name"}
              rmse: {description: The error to expect there., type: number}
        diagnostics:
          description: >-
            How well least squares could fit the spectrum from these nodes. Left out only when a history chose them.
          type: object
          additionalProperties: false
          required: [unknowns, equations, rank, identifiable, condition_number]
          properties: &diagnostics
            unknowns: {description: How many parameters the spectrum has., type: integer}
            equations: {description: "How many distinct covariances K nodes give: K(K+1)/2.", type: integer}
            rank: {description: How many of the unknowns the equations determine., type: integer}
            identifiable: {description: Whether they determine all., type: boolean}
            condition_number:
              description: How much the fit can magnify errors; null when the system that was solved is singular.
              type: number
              nullable: true

    Estimate:
      type: object
      additionalProperties: false
      required: [graph_id, shift, domain, warnings, method, nodes, frequencies, psd, lower, upper, diagnostics]
      properties:
        <<: *computed
        method: {description: The estimator that was used., type: string}
        times:
          description: The request's `times`, as text.
          type: array
          items: {type: string}
        nodes: {description: The observed nodes., type: array, items: {$ref: "#/components/schemas/Name"}}
        frequencies:
          description: The graph frequencies at which the spectrum is given.
          type: array
          items: {type: number}
        psd: {description: "The power at each, in the readings' unit squared.", type: array, items: {type: number}}
        lower: &bound
          description: An end of the 95% interval; null where the method has none.
          type: array
          nullable: true
          items: {type: number}
        upper: *bound
        polynomial:
          description: The polynomial that was fitted, in the vertex domain.
          type: object
          additionalProperties: false
          required: [interval, chebyshev, monomial]
          properties:
            interval:
              description: The range of frequency that is mapped to [-1, 1].
              type: array
              minItems: 2
              maxItems: 2
              items: {type: number}
            chebyshev: {description: The Chebyshev coefficients on that range., type: array, items: {type: number}}
            monomial:
              description: The coefficients of the frequency's powers; null if they are beyond floating point.
              type: array
              nullable: true
              items: {type: number}
        diagnostics:
          description: How well the spectrum is determined, and how well it fits. For `smooth`, of its own parameters.
          type: object
          additionalProperties: false
          required: [unknowns, equations, rank, identifiable, condition_number, residual, dispersion,
            iterations, converged]
          properties:
            <<: *diagnostics
            residual: {description: The fitted covariance's relative misfit., type: number}
            dispersion:
              description: Misfit per degree of freedom, at least 1; near 1 for stationary data.
              type: number
            effective_snapshots:
              description: How many independent snapshots of a stationary signal the data are worth.
              type: number
            penalty: {description: The penalty that `l1` used., type: number}
            iterations: {description: How many steps the solver took., type: integer}
            converged: {description: Whether the solver finished., type: boolean}

    Reconstruction:
      type: object
      additionalProperties: false
      required: [graph_id, shift, domain, warnings, nodes, values, std, spectrum, mean, noise_variance, loo_rmse,
        expected_rmse, predictor]
      properties:
        <<: *computed
        nodes:
          description: The targets, and then the points.
          type: array
          items: {$ref: "#/components/schemas/Name"}
        times:
          description: The label of each row, from `times` or the readings file.
          type: array
          items: {type: string}
        values:
          description: "The signal: a row for each snapshot, and a column for each of `nodes`."
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
        value_std:
          description: With `per_value_std`, the standard deviation of each value's error.
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
        std: {description: The standard deviation of the error at each of `nodes`., type: array, items: {type: number}}
        spectrum: {$ref: "#/components/schemas/Spectrum"}
        mean: {description: The signal's mean., type: number}
        noise_variance: {description: The variance of the sensors' noise that was assumed., type: number}
        loo_rmse:
          description: The error in predicting each observed node from the others; null with one node.
          type: number
          nullable: true
        expected_rmse:
          description: >-
            The error to expect at the targets without a working sensor, and the one to quote; null if there are none.
          type: number
          nullable: true
        predictor:
          description: "Where the covariance came from: spectrum, distance or history, or several joined by +."
          type: string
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
              rmse: {description: The root mean square of those differences., type: number}
              expected_rmse: {description: The `rmse` that the history led one to expect., type: number}
              suspect: {description: Whether the sensor seems faulty., type: boolean}
              fault:
                description: What a suspect sensor looks like.
                type: string
                enum: [offset, drifting, stuck, noisy]
        validation:
          description: The errors at the targets whose readings are in the file, but which `nodes` left out.
          type: object
          additionalProperties: false
          required: [rmse, mae, coverage, count]
          properties:
            rmse: {description: The root mean square error., type: number}
            mae: {description: The mean absolute error., type: number}
            coverage: {description: The share of those readings within the 95% intervals., type: number}
            count: {description: How many readings were compared., type: integer}

    Simulation:
      type: object
      additionalProperties: false
      required: [graph_id, shift, domain, warnings, nodes, snapshots, spectrum]
      properties:
        <<: *computed
        nodes: {description: "The nodes, one for each column.", type: array, items: {$ref: "#/components/schemas/Name"}}
        snapshots:
          description: "The signals: a row for each snapshot."
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
        spectrum: {$ref: "#/components/schemas/Spectrum"}

    Eigenvalues:
      type: object
      additionalProperties: false
      required: [graph_id, shift, warnings, eigenvalues]
      properties:
        <<: *computed
        eigenvalues: {description: "The graph's frequencies, ascending.", type: array, items: {type: number}}

    GraphSummary:
      type: object
      additionalProperties: false
      required: [id, num_nodes, num_edges, num_components]
      properties: &summary
        id: {$ref: "#/components/schemas/GraphId"}
        num_nodes: {description: How many nodes it has., type: integer}
        num_edges: {description: How many edges it has., type: integer}
        num_components: {description: How many connected parts it has., type: integer}
    Registration:
      type: object
      additionalProperties: false
      required: [id, num_nodes, num_edges, num_components, warnings]
      properties:
        <<: *summary
        warnings: {$ref: "#/components/schemas/Warnings"}
        files: {$ref: "#/components/schemas/Files"}
    GraphDetail:
      description: A graph as it is read back, which can be posted again.
      type: object
      additionalProperties: false
      required: [id, num_nodes, num_edges, num_components, nodes, edges, coordinates]
      properties:
        <<: *summary
        nodes: {description: "The nodes, in order.", type: array, items: {$ref: "#/components/schemas/Name"}}
        edges: {$ref: "#/components/schemas/Edges"}
        coordinates:
          description: Null for a graph without positions; a null row is an unknown position.
          type: array
          nullable: true
          items: {type: array, nullable: true, items: {type: number}}
        metric:
          description: "`haversine` when the coordinates are [latitude, longitude]."
          type: string
          enum: [euclidean, haversine]
        display_names: {$ref: "#/components/schemas/DisplayNames"}
    GraphPreview:
      type: object
      additionalProperties: false
      required: [graph, warnings]
      properties:
        graph: {$ref: "#/components/schemas/GraphDetail"}
        warnings: {$ref: "#/components/schemas/Warnings"}
        files: {$ref: "#/components/schemas/Files"}
    GraphPage:
      type: object
      additionalProperties: false
      required: [graphs]
      properties:
        graphs: {description: The graphs of this page., type: array, items: {$ref: "#/components/schemas/GraphSummary"}}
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
      description: A history as it is read back, which can be posted again.
      type: object
      additionalProperties: false
      required: [id, graph_id, num_nodes, num_snapshots, graph, nodes, snapshots]
      properties:
        <<: *historySummary
        graph: {$ref: "#/components/schemas/GraphDetail"}
        nodes: {description: "The nodes, one for each column.", type: array, items: {$ref: "#/components/schemas/Name"}}
        times: {description: "The time of each row, in UTC.", type: array, items: {type: string, format: date-time}}
        snapshots: {$ref: "#/components/schemas/Readings"}
    HistoryPreview:
      type: object
      additionalProperties: false
      required: [history, warnings]
      properties:
        history: {$ref: "#/components/schemas/HistoryDetail"}
        warnings: {$ref: "#/components/schemas/Warnings"}
        files: {$ref: "#/components/schemas/Files"}
    HistoryPage:
      type: object
      additionalProperties: false
      required: [histories]
      properties:
        histories:
          description: The histories of this page.
          type: array
          items: {$ref: "#/components/schemas/HistorySummary"}
        next: {description: Pass it as `after` for the next page; absent on the last., type: string}

    Job:
      type: object
      additionalProperties: false
      required: [id, state, progress, created_at]
      properties:
        id: {description: The job's id., type: string}
        state:
          description: The last three are final.
          type: string
          enum: [queued, running, succeeded, failed, canceled]
        progress:
          description: How far the work has come.
          type: object
          additionalProperties: false
          required: [stage, done, total]
          properties:
            stage: {description: What is being done., type: string}
            done: {description: How many of this stage's steps are done., type: integer}
            total: {description: How many steps the stage has., type: integer}
        created_at: {description: When the job was accepted., type: string, format: date-time}
        expires_at: {description: When an ended job is forgotten., type: string, format: date-time}
        result:
          description: Once it has succeeded, the route's JSON reply.
          oneOf:
            - $ref: "#/components/schemas/Sampler"
            - $ref: "#/components/schemas/Estimate"
            - $ref: "#/components/schemas/Reconstruction"
            - $ref: "#/components/schemas/Simulation"
        error: {$ref: "#/components/schemas/Problem"}

    Problem:
      description: Why a request was refused or failed, as in RFC 9457.
      type: object
      additionalProperties: false
      required: [type, title, status, code, detail]
      properties:
        type: {description: "The kind of problem, as a URI; programs should read `code`.", type: string}
        title: {description: The status in words., type: string}
        status: {description: The HTTP status., type: integer}
        code: {description: "Stable, such as invalid_input, not_found, unidentifiable or too_much_work.", type: string}
        field: {description: "The request field at fault, such as graph.edges[3].", type: string}
        detail: {description: The cause and the remedy., type: string}
        request_id: {description: Finds the request in the service's log., type: string}
