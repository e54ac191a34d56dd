lib_sources += files('border.c', 'direct.c', 'forest.c', 'layout.c', 'motions.c', 'operator.c', 'ordering.c',
                     'coarse_nodes.c', 'whole.c')
