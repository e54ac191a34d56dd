lib_sources += files('census.c', 'chain.c', 'decompose.c', 'drift.c', 'dual.c', 'loop.c', 'naming.c', 'plan.c',
                     'recovery.c', 'refine.c', 'solver.c')
