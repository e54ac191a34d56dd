lib_sources += files('active_set.c', 'bounded.c', 'bounds.c', 'box.c', 'box_bounds.c',
                     'certificate.c', 'descent.c', 'ending.c', 'equalities.c', 'face.c', 'gram.c', 'handle.c',
                     'history.c', 'interior_point.c', 'lagrangian.c', 'matrix_factor.c',
                     'methods.c', 'newton.c', 'outer_active_set.c', 'path.c', 'path_start.c',
                     'pcg.c', 'pcr.c', 'planing.c', 'preconditioner.c', 'ray.c', 'run.c',
                     'solver_handle.c', 'stop.c')
