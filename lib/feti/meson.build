lib_sources += files('feti.c', 'natural.c', 'recovery.c', 'right_side.c')
lib_sources += files('kinds/bodies.c', 'kinds/feti_dp.c', 'kinds/hybrid.c', 'kinds/hybrid_guess.c',
                     'kinds/hybrid_ray.c', 'kinds/one_level.c')
lib_sources += files('precondition/interface.c', 'precondition/overlap.c', 'precondition/table.c')
