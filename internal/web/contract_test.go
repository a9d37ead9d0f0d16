package web

import (
	"encoding/json"
	"reflect"
	"testing"

	"go.yaml.in/yaml/v4"

	"graphpsd/api"
	"graphpsd/internal/testkit"
)

func TestYAMLKeepsItsOrderAndMerges(t *testing.T) {
	const text = `
z: &one {b: 1, a: "1"}
y: [*one, null, 1.0e-8]
x: {b: own, <<: [*one, {a: late, c: true}]}
w: {<<: *one, b: own}
`
	const want = `{"z":{"b":1,"a":"1"},"y":[{"b":1,"a":"1"},null,1e-8],` +
		`"x":{"b":"own","a":"1","c":true},"w":{"b":"own","a":"1"}}`
	if got := string(testkit.Must(yamlToJSON([]byte(text)))); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTheServedJSONIsTheContract(t *testing.T) {
	var contract, got, want any
	if err := yaml.Unmarshal(api.OpenAPI, &contract); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(testkit.Must(json.Marshal(contract)), &want); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(get("/page/openapi.json", "").Body.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		t.Error("the JSON differs from what the YAML library reads")
	}
}
