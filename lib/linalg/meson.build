lib_sources += files('blocks.c', 'dense.c', 'elements.c', 'matrix.c', 'process.c', 'sparse.c',
                     'vector.c')
lib_sources += files('front.c', 'front_solve.c', 'tiles_avx2.c', 'tiles_avx512.c',
                     'tiles_portable.c')
lib_sources += files('analysis.c', 'dissection.c', 'layout.c', 'metis.c', 'reduced.c')
lib_sources += files('cholesky.c', 'multifrontal.c', 'semidefinite.c', 'sweeps.c', 'workspace.c')
lib_sources += files('minimum_fill.c', 'quotient.c', 'quotient_order.c', 'saddle.c',
                     'saddle_product.c', 'supernodes.c')
lib_sources += files('nearest.c')
