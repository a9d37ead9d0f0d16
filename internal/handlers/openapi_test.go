package handlers

import (
	"bytes"
	"context"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/go-chi/chi/v5"

	"graphpsd/api"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/testkit"
)

var openAPI = sync.OnceValues(func() (*openapi3.T, routers.Router) {
	document := testkit.Must(openapi3.NewLoader().LoadFromData(api.OpenAPI))
	return document, testkit.Must(legacy.NewRouter(document))
})

// checkAgainstContract validates every reply, and every JSON request that was accepted.
func checkAgainstContract(t *testing.T, request *http.Request, got response) {
	t.Helper()
	_, router := openAPI()
	route, parameters, err := router.FindRoute(request)
	if err != nil {
		if got.status < 400 && request.Method != http.MethodHead {
			t.Errorf("%s %s succeeds, but is not in the contract", request.Method, request.URL.Path)
		}
		return
	}
	isJSON := func(h http.Header) bool { return strings.HasSuffix(h.Get("Content-Type"), "json") }
	input := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route,
		Options: &openapi3filter.Options{
			AuthenticationFunc: openapi3filter.NoopAuthenticationFunc,
			ExcludeRequestBody: !isJSON(request.Header),
		}}
	if got.status < 400 {
		if err := openapi3filter.ValidateRequest(context.Background(), input); err != nil {
			t.Errorf("an accepted request breaks the contract: %.600v", err)
		}
	}
	err = openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: got.status, Header: got.header,
		Body:    io.NopCloser(bytes.NewReader(got.body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true, ExcludeResponseBody: !isJSON(got.header)},
	})
	if err != nil {
		t.Errorf("the reply breaks the contract: %.600v", err)
	}
}

func TestContractIsValidAndServed(t *testing.T) {
	document, _ := openAPI()
	if err := document.Validate(t.Context()); err != nil {
		t.Error(err)
	}
	if got := start(t).get("/openapi.yaml"); !bytes.Equal(got.body, api.OpenAPI) {
		t.Error("/openapi.yaml is not the contract")
	}
}

func TestRoutesAreThoseOfTheContract(t *testing.T) {
	var served, described []string
	err := chi.Walk(start(t).server, func(method, route string, _ http.Handler,
		_ ...func(http.Handler) http.Handler) error {
		served = append(served, method+" "+route)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	document, _ := openAPI()
	for path, item := range document.Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	slices.Sort(served)
	slices.Sort(described)
	if !slices.Equal(served, described) {
		t.Errorf("served    %q\ndescribed %q", served, described)
	}
}

func propertiesOf(schema string) []string {
	document, _ := openAPI()
	return slices.Sorted(maps.Keys(document.Components.Schemas[schema].Value.Properties))
}

// The refusal of a field that is like no other lists all that a route takes.
func TestFieldsAreThoseOfTheContract(t *testing.T) {
	s := start(t)
	for route, schema := range map[string]string{
		"samplers": "SamplerRequest", "psd": "EstimateRequest", "reconstructions": "ReconstructionRequest",
		"simulations": "SimulationRequest", "histories": "HistoryRequest",
	} {
		const field = "zzzzzzzzzz"
		p := s.post("/v1/"+route, object{field: 1}).refused(400, field, "the fields are ")
		if _, list, _ := strings.Cut(p.Detail, "the fields are "); list != strings.Join(propertiesOf(schema), ", ") {
			t.Errorf("%s takes %s, and the contract has %s", route, list, propertiesOf(schema))
		}
	}
}

func TestFileOptionsAreThoseOfTheContract(t *testing.T) {
	for schema, options := range map[string][]string{"GraphOptions": graphfile.OptionNames(),
		"TableOptions": readings.OptionNames()} {
		if got := slices.Sorted(slices.Values(options)); !slices.Equal(got, propertiesOf(schema)) {
			t.Errorf("%s: the service takes %q, and the contract has %q", schema, got, propertiesOf(schema))
		}
	}
}

func TestEveryFieldOfAnEstimateMayBePassedAsASpectrum(t *testing.T) {
	s := start(t)
	for _, name := range propertiesOf("Estimate") {
		got := s.post("/v1/simulations", object{"spectrum": object{name: object{}}})
		if bytes.Contains(got.body, []byte("unknown field")) {
			t.Errorf("%s", got.body)
		}
	}
}
