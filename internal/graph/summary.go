package graph

// Summary is a graph's id and size.
type Summary struct {
	ID            string `json:"id"`
	NumNodes      int    `json:"num_nodes"`
	NumEdges      int    `json:"num_edges"`
	NumComponents int    `json:"num_components"`
}

// Summary returns the graph's id and size.
func (g *Graph) Summary() Summary {
	return Summary{g.ID(), g.NumNodes(), g.NumEdges(), g.NumComponents()}
}
