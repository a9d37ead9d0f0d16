Creator "a test"
graph
[
  # towns
  node [ id 0 label "Brest" graphics [ x 0 y 1 ] ]
  node [ id 1 label "Lorient" graphics [ x 1 y 1 ] ]
  node [ id 2 label "Orl&#233;ans" graphics [ x 2 y 1 ] ]
  node [ id 3 label "Rennes" graphics [ x 3 y 1 ] ]
  edge [ source 0 target 1 weight 1.5 ]
  edge [ source 3 target 1 weight 2 ]
  edge [ source 2 target 3 weight 0.25 ]
  edge [ source 0 target 3 weight 1234.5 ]
]
