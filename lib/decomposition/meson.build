lib_sources += files('boxes.c', 'cell_graph.c', 'condensed.c', 'corners.c', 'decomposition.c',
                     'gluing.c', 'landmarks.c', 'operators.c', 'partial.c', 'partition.c', 'primal.c',
                     'subdomain.c', 'tearing.c')
