lib_sources += files('active_set.c', 'bounded.c', 'bounds.c', 'box.c', 'box_bounds.c',
'certificate.c',
                     'descent.c', 'equalities.c', 'face.c', 'handle.c', 'history.c',
                     'lagrangian.c',
                     'methods.c', 'outer_active_set.c', 'pcg.c', 'pcr.c', 'planing.c', 'ray.c',
                     'run.c',
                     'solver_handle.c', 'stop.c')
