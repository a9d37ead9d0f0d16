package handlers

import (
	"bytes"
	"context"
	"fmt"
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
	"graphpsd/internal/contract"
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
	options := map[string][]string{}
	for _, operation := range contract.Operations {
		for _, field := range operation.Fields() {
			options[field.Name] = field.Options
		}
	}
	s := start(t)
	for route, schema := range map[string]string{
		"samplers": "Sampler", "psd": "Estimate", "reconstructions": "Reconstruction",
		"simulations": "Simulation", "histories": "History", "graphs": "Graph",
	} {
		const unknown = "zzzzzzzzzz"
		p := s.upload("/v1/"+route, map[string]string{unknown: "1"}).refused(400, unknown, "the fields are ")
		_, list, _ := strings.Cut(p.Detail, "the fields are ")
		fields := strings.Split(list, ", ")
		if route != "graphs" { // whose JSON is the graph itself
			sameNames(t, schema+"Request", fields)
		}
		for _, field := range fields {
			for _, option := range options[field] {
				fields = append(fields, field+"."+option)
			}
		}
		sameNames(t, schema+"Form", fields)
	}
	sameNames(t, "GraphOptions", options["graph"])
	sameNames(t, "TableOptions", options["snapshots"])
}

func sameNames(t *testing.T, schema string, taken []string) {
	t.Helper()
	if got := slices.Sorted(slices.Values(taken)); !slices.Equal(got, propertiesOf(schema)) {
		t.Errorf("%s: the service takes %q, and the contract has %q", schema, got, propertiesOf(schema))
	}
}

// The commands' help and the page's reference show the descriptions.
func TestEveryFieldHasOneLineOfDescriptionAndNoDefault(t *testing.T) {
	var check func(path string, schema *openapi3.Schema)
	check = func(path string, schema *openapi3.Schema) {
		if schema.Default != nil {
			t.Errorf("%s has a default, so generated clients require it; state it in the description", path)
		}
		if schema.Items != nil {
			check(path, schema.Items.Value)
		}
		for name, field := range schema.Properties {
			if text := field.Value.Description; text == "" || strings.Contains(text, "\n") {
				t.Errorf("%s.%s has the description %q", path, name, text)
			}
			check(path+"."+name, field.Value)
		}
	}
	document, _ := openAPI()
	for name, schema := range document.Components.Schemas {
		check(name, schema.Value)
	}
}

// Graphs and histories come first, since the other examples use their ids.
func TestExamplesOfTheContractSucceed(t *testing.T) {
	s := start(t)
	document, _ := openAPI()
	for _, route := range append([]string{"graphs", "histories"}, slices.Sorted(maps.Keys(contract.Operations))...) {
		path := "/v1/" + route
		content := document.Paths.Value(path).Post.RequestBody.Value.Content
		asJSON, asForm := content["application/json"], content["multipart/form-data"]
		if len(asJSON.Examples) == 0 || len(asForm.Examples) == 0 {
			t.Errorf("%s needs an example in JSON and one as a form", path)
		}
		replies := map[string]response{}
		for name, example := range asJSON.Examples {
			replies["JSON "+name] = s.post(path, example.Value.Value)
		}
		for name, example := range asForm.Examples {
			fields := map[string]string{}
			for field, value := range example.Value.Value.(object) {
				if asForm.Schema.Value.Properties[field].Value.Format == "binary" {
					field = "@" + field
				}
				fields[field] = fmt.Sprint(value)
			}
			replies["form "+name] = s.upload(path, fields)
		}
		for name, got := range replies {
			if got.status != http.StatusOK && got.status != http.StatusCreated {
				t.Errorf("%s, %s: %s", path, name, got.body)
			}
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
